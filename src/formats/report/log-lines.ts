/** An id is in a line's prefix. Further on, a message may speak of another thread. */
const PREFIX_LENGTH = 120;
const ID = String.raw`((?:0x)?[\da-f]{1,16})`;
/** As in `tid=12`, `[Thread 0x1a2c]` and `"threadId": 12`. */
const TAG = new RegExp(String.raw`\b(?:tid|thread(?:[ _-]?id)?)["']?[\s:=#]{1,4}["'[(<]?${ID}\b`, 'i');
/** A number that stands alone or in a `pid:tid` pair, and so is no part of a date, a time, a version or a source place. */
const COLUMN = new RegExp(
  String.raw`(?<=^|[\s[<{|,;]|(?:^|\W)\(|[[(<][\da-f]{1,8}[:./])${ID}(?=$|[\s\])>}|,;]|:[\s\d])`,
  'gi',
);
const TIME = /(?<![\d[(<])\d\d?:\d\d:\d\d(?:[.,:]\d+)?/g;
const MOST_COLUMNS = 4;
/** A smaller number is too likely to be something else, unless it is tagged. */
const SMALLEST_UNTAGGED_ID = 100;

/** The zero-based lines of a log that carry a thread's id. None, unless most lines have an id in the same place. */
export function linesOfThread(text: string, threadId: number): number[] {
  const prefixes = text.split(/\r\n|\r|\n/).map((line) => line.slice(0, PREFIX_LENGTH));
  // An indented line continues the one before it.
  const records = prefixes.filter((prefix) => /^\S/.test(prefix)).length;
  const isColumn = (ids: readonly (string | undefined)[]): boolean => ids.filter(Boolean).length * 2 > records;

  const tags = prefixes.map((prefix) => TAG.exec(prefix)?.[1]);
  if (isColumn(tags)) return linesWith(tags, threadId);
  if (threadId < SMALLEST_UNTAGGED_ID) return [];

  const numbers = prefixes.map(leadingNumbersOf);
  for (let index = 0; index < MOST_COLUMNS; index++) {
    const ids = numbers.map((row) => row[index]);
    const lines = isColumn(ids) ? linesWith(ids, threadId) : [];
    // A counter or a clock meets the id once, and repeats no value.
    if (lines.length > 0 && new Set(ids.filter(Boolean)).size * 4 <= ids.filter(Boolean).length * 3) return lines;
  }
  return [];
}

/** Those before the message, which is taken to start at the first two words in a row that are not a level or a date. */
function leadingNumbersOf(prefix: string): string[] {
  const [head = ''] = prefix.replace(TIME, 'T').split(/\b[A-Za-z][a-z]+ (?:[a-z]{2,}\b|(?<=[a-z]{4} )\d)/, 1);
  return [...head.matchAll(COLUMN)].map(([id]) => id).filter((id) => /\d/.test(id));
}

/** One log writes all its ids in one base, which letters or `0x` give away. */
function linesWith(ids: readonly (string | undefined)[], threadId: number): number[] {
  const given = ids.filter((id) => id !== undefined);
  const isHex = given.filter((id) => /^(?!0x)(?=.*\d).*[a-f]/i.test(id)).length * 10 > given.length;
  const valueOf = (id: string): number =>
    isHex || /^0x/i.test(id) ? parseInt(id, 16) : /\D/.test(id) ? NaN : Number(id);
  return ids.flatMap((id, line) => (id !== undefined && valueOf(id) === threadId ? [line] : []));
}

/** Whether the store holds the file itself, or a pointer to it. */
export type Holding = 'file' | 'ptr';

/** A line of a transaction's file. */
export interface Entry {
  /** The folder below the root: the file's name, or for a `.sym` that of its module's debug file. */
  readonly name: string;
  readonly key: string;
  /** Where the file was added from. */
  readonly source: string;
}

/** A line of `refs.ptr`. */
export interface Reference {
  readonly id: string;
  readonly holding: Holding;
  readonly source: string;
}

export interface Labels {
  readonly product: string;
  readonly version: string;
  readonly comment: string;
}

export const REFERENCES_NAME = 'refs.ptr';

const SYM = /\.sym$/i;

export function transactionId(number: number | string): string {
  return String(Number(number)).padStart(10, '0');
}

/** Whether `name` is one part of a path on every system, and fits a record. */
export function isStorable(name: string): boolean {
  return !/^[. ]*$|[\\/:"\p{Cc}]/u.test(name);
}

/** A `.sym` shares its folder with the PDB that it was made from, so only the source tells the two apart. */
export function isSym({ name, source }: Entry): boolean {
  return SYM.test(source) && !SYM.test(name);
}

export function storedName(entry: Entry): string {
  return isSym(entry) ? `${entry.name.replace(/\.pdb$/i, '')}.sym` : entry.name;
}

export function formatEntry({ name, key, source }: Entry): string {
  return `"${name}\\${key}",${quoted(source)}`;
}

/** Older versions of symstore.exe write no quotes. */
export function parseEntry(line: string): Entry | undefined {
  const [, name, key, source = ''] = /^"?([^\\"]+)\\([0-9a-f]+)"?,"?([^"]*)/i.exec(line) ?? [];
  return name !== undefined && key !== undefined && isStorable(name) ? { name, key, source } : undefined;
}

export function formatReference({ id, holding, source }: Reference): string {
  return `${id},${holding},${quoted(source)}`;
}

export function parseReference(line: string): Reference | undefined {
  const [, id, holding, inQuotes, bare = ''] = /^(\d{1,10}),(file|ptr),(?:"([^"]*)"|([^,]*))/i.exec(line) ?? [];
  if (id === undefined) return undefined;
  return { id: transactionId(id), holding: holdingOf(holding), source: inQuotes ?? bare };
}

/** A line of `server.txt` and `history.txt`. The time is local, as symstore.exe has it. */
export function formatAddition(id: string, holding: Holding, time: Date, labels: Labels): string {
  const padded = (...parts: number[]): string[] => parts.map((part) => String(part).padStart(2, '0'));
  const date = padded(time.getMonth() + 1, time.getDate(), time.getFullYear()).join('/');
  const clock = padded(time.getHours(), time.getMinutes(), time.getSeconds()).join(':');
  return [id, 'add', holding, date, clock, ...[labels.product, labels.version, labels.comment].map(quoted), ''].join();
}

export function parseAddition(line: string): { readonly id: string; readonly holding: Holding } | undefined {
  const [, id, holding] = /^(\d{1,10}),add,(file|ptr),/i.exec(line) ?? [];
  return id === undefined ? undefined : { id: transactionId(id), holding: holdingOf(holding) };
}

function holdingOf(word: string | undefined): Holding {
  return word?.toLowerCase() === 'ptr' ? 'ptr' : 'file';
}

/** The format has no escapes. */
function quoted(text: string): string {
  return `"${text.replaceAll('"', "'").replace(/\p{Cc}+/gu, ' ')}"`;
}

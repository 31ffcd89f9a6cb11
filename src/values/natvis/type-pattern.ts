import { canonicalName } from '../type-name';

/** A type's name, or a pattern for names, taken apart at its template arguments. */
export interface TypePattern {
  readonly text: string;
  /** One spelling for all that mean the same, with each argument list emptied: `std::map<>::iterator`. */
  readonly shape: string;
  readonly lists: readonly (readonly TypePattern[])[];
}

const DEEPEST_ARGUMENT = 64;

const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/\b(?:class|struct|union|enum) |\b__ptr64\b/g, ''],
  [/\blong long(?: int)?\b/g, '__int64'],
  [/\bunsigned\b(?! (?:char|short|int|long|__int))/g, 'unsigned int'],
  [/^true$/, '1'],
  [/^false$/, '0'],
  [/^(-?\d+)[ul]+$/i, '$1'],
  [/^((?:(?:const|volatile) )+)([^*&[(]*)/, '$2 $1'],
  [/\bvolatile const\b/g, 'const volatile'],
];

export function parsePattern(text: string): TypePattern {
  return parseFrom(text, 0, 0).pattern;
}

function parseFrom(text: string, start: number, depth: number): { pattern: TypePattern; end: number } {
  const lists: TypePattern[][] = [];
  let [shape, at, parentheses] = ['', start, 0];
  for (; at < text.length; at++) {
    const character = text.charAt(at);
    if (depth > 0 && parentheses <= 0 && (character === ',' || character === '>')) break;
    if (character === '(') parentheses++;
    if (character === ')') parentheses--;
    shape += character;
    if (character !== '<' || depth >= DEEPEST_ARGUMENT) continue;
    const list: TypePattern[] = [];
    do {
      const { pattern, end } = parseFrom(text, at + 1, depth + 1);
      if (pattern.text !== '') list.push(pattern);
      at = end;
    } while (text[at] === ',');
    lists.push(list);
    shape += '>';
  }
  const spelt = SPELLINGS.reduce((name, [from, to]) => name.replace(from, to), shape.replace(/\s+/g, ' ').trim());
  return { pattern: { text: text.slice(start, at).trim(), shape: canonicalName(spelt), lists }, end: at };
}

/** What the wildcards stand for, which are `$T1`, `$T2` and so on; `undefined` if the name does not match. */
export function matchPattern(pattern: TypePattern, name: TypePattern): string[] | undefined {
  const captures: string[] = [];
  return matches(pattern, name, captures) ? captures : undefined;
}

function matches(pattern: TypePattern, name: TypePattern, captures: string[]): boolean {
  if (pattern.shape.startsWith('*')) return matchesWildcard(pattern.shape.slice(1), name, captures);
  return (
    pattern.shape === name.shape &&
    pattern.lists.every((list, index) => matchesList(list, name.lists[index] ?? [], captures))
  );
}

/** `suffix` is what follows the wildcard, such as the pointer's sign in `Box<* *>`. */
function matchesWildcard(suffix: string, { text }: TypePattern, captures: string[]): boolean {
  const spelt = suffix === '' ? text : canonicalName(text);
  if (!spelt.endsWith(suffix)) return false;
  captures.push(spelt.slice(0, spelt.length - suffix.length).trim());
  return true;
}

function matchesList(patterns: readonly TypePattern[], names: readonly TypePattern[], captures: string[]): boolean {
  const last = patterns.at(-1);
  if (names.length < patterns.length) return false;
  return names.every((name, index) => {
    const pattern = patterns[index] ?? (last?.shape === '*' ? last : undefined);
    return pattern !== undefined && matches(pattern, name, captures);
  });
}

/** Of two patterns that match one name, the one that spells out more of it has the higher number. */
export function specificityOf({ shape, lists }: TypePattern): number {
  return lists.flat().reduce((sum, argument) => sum + specificityOf(argument), shape === '*' ? 1 : 1000);
}

/** A qualified name and the classes and namespaces around it, innermost first. */
export function enclosingNames(name: string): string[] {
  const names = [name];
  let depth = 0;
  for (let at = name.length - 1; at > 0; at--) {
    if (name[at] === '>') depth++;
    else if (name[at] === '<') depth--;
    else if (depth === 0 && name.startsWith('::', at)) names.push(name.slice(0, at));
  }
  return names;
}

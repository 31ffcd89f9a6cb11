// A type's hash is that of its name as the compiler spelled it, so a name is written again in each compiler's way.

interface Dialect {
  readonly comma: string;
  /** Between the ends of two nested lists of template arguments. */
  readonly closerGap: string;
  readonly longLong: string;
  readonly anonymousNamespace: string;
  readonly literals: Readonly<Record<string, string>>;
  /** MSVC writes `char const * *`, `enum Color` and `void __cdecl(void)`; clang `const char **`, `Color` and `void ()`. */
  readonly family: 'msvc' | 'clang';
}

const NUMBERS = { true: '1', false: '0' };
const MSVC: Dialect = {
  comma: ',',
  closerGap: ' ',
  longLong: '__int64',
  anonymousNamespace: "`anonymous namespace'",
  literals: NUMBERS,
  family: 'msvc',
};
const CLANG: Dialect = { ...MSVC, longLong: 'long long', family: 'clang' };
const DIALECTS: readonly Dialect[] = [
  MSVC,
  { ...MSVC, anonymousNamespace: "`anonymous-namespace'" },
  CLANG,
  { ...CLANG, comma: ', ', literals: {} },
  { ...CLANG, comma: ', ', literals: {}, closerGap: '' },
];

const LONGEST_NAME = 8192;
const DEEPEST_NESTING = 64;
const ANONYMOUS_NAMESPACE = /^[`(]anonymous[ -]namespace[')]$/;
const TOKEN =
  /\(anonymous namespace\)|`[^`']{0,256}'|<(?:lambda|unnamed)[^<>]{0,256}>|[\w$\u0080-\uffff]+|::|&&|\.\.\.|\S/g;
const QUALIFIERS = ['const', 'volatile'];
const IGNORED = new Set(['class', 'struct', 'union', 'enum', '__ptr64']);
const INTEGER_WORDS = new Set(['signed', 'unsigned', 'short', 'long', 'int', 'char', '__int64']);
const CONVENTION = /^__(cdecl|stdcall|fastcall|thiscall|vectorcall)$/;
const LIST_ENDS = new Set([',', '>', ')']);
const DECLARATORS = new Set(['*', '&', '&&', '(', '[']);

/** The name as it is given, then as compilers would write it. */
export function* spellingsOf(name: string, isEnum: (spelling: string) => boolean): Generator<string> {
  yield name;
  if (name.length > LONGEST_NAME || /^\w+(::\w+)*$/.test(name)) return;
  const tokens = (name.replace(/^\s*::/, '').match(TOKEN) ?? []).filter((token) => !IGNORED.has(token));
  const seen = new Set([name]);
  for (const dialect of DIALECTS) {
    const spelling = new Speller(tokens, dialect, isEnum).whole();
    if (spelling === undefined || seen.has(spelling)) continue;
    seen.add(spelling);
    yield spelling;
  }
}

class Speller {
  private position = 0;
  private readonly isMsvc: boolean;

  constructor(
    private readonly tokens: readonly string[],
    private readonly dialect: Dialect,
    private readonly isEnum: (spelling: string) => boolean,
  ) {
    this.isMsvc = dialect.family === 'msvc';
  }

  whole(): string | undefined {
    const { name, qualifiers } = this.specifiers(0);
    return this.position === this.tokens.length && qualifiers === '' ? name : undefined;
  }

  /** The next token, unless it ends a list. */
  private peek(): string | undefined {
    const token = this.tokens[this.position];
    return token === undefined || LIST_ENDS.has(token) ? undefined : token;
  }

  private specifiers(depth: number): { name: string; qualifiers: string } {
    const words: string[] = [];
    let name = '';
    for (let token = this.peek(); token && !DECLARATORS.has(token) && !CONVENTION.test(token); token = this.peek()) {
      this.position++;
      if (QUALIFIERS.includes(token) || INTEGER_WORDS.has(token)) words.push(token);
      else if (token !== '<') name += this.word(token, depth);
      else name += `<${this.list(depth + 1).replace(/>$/, `>${this.dialect.closerGap}`)}>`;
    }
    const integer = words.filter((word) => INTEGER_WORDS.has(word));
    if (integer.length > 0) name = name === '' ? this.integerName(integer) : `${integer.join(' ')} ${name}`;
    return { name, qualifiers: QUALIFIERS.filter((word) => words.includes(word)).join(' ') };
  }

  private word(token: string, depth: number): string {
    if (ANONYMOUS_NAMESPACE.test(token)) return this.dialect.anonymousNamespace;
    const literal = depth > 0 && Object.hasOwn(this.dialect.literals, token) ? this.dialect.literals[token] : undefined;
    return literal ?? token.replace(/^(\d+)[ul]+$/i, '$1');
  }

  private integerName(words: readonly string[]): string {
    const sign = words.includes('unsigned') ? 'unsigned ' : '';
    if (words.includes('char')) return words.includes('signed') ? 'signed char' : `${sign}char`;
    if (words.includes('__int64') || words.indexOf('long') !== words.lastIndexOf('long'))
      return sign + this.dialect.longLong;
    return sign + (words.find((word) => word === 'short' || word === 'long') ?? 'int');
  }

  /** Reads up to the closing bracket, and past it. */
  private list(depth: number): string {
    const items: string[] = [];
    if (depth > DEEPEST_NESTING) this.position = Infinity;
    do items.push(this.typeId(depth));
    while (this.tokens[this.position++] === ',');
    return items.join(this.dialect.comma);
  }

  private typeId(depth: number): string {
    const { name, qualifiers } = this.specifiers(depth);
    const declarator = this.declarator(depth);
    if (name === '') return declarator;
    if (!this.isMsvc)
      return [qualifiers, name].filter(Boolean).join(' ') + (/^[*&(]/.test(declarator) ? ' ' : '') + declarator;
    const keyword = this.isEnum(name) ? 'enum ' : '';
    return keyword + name + (qualifiers && ` ${qualifiers}`) + (qualifiers || declarator ? ' ' : '') + declarator;
  }

  private declarator(depth: number): string {
    let text = '';
    let convention = '__cdecl';
    for (let token = this.peek(); token; token = this.peek()) {
      this.position++;
      if (CONVENTION.test(token)) convention = token;
      else if (token === '(') text += this.parenthesis(text.endsWith(')') ? '' : convention, depth + 1);
      else text += (this.needsSpace(text, token) ? ' ' : '') + token;
    }
    return text;
  }

  private needsSpace(before: string, token: string): boolean {
    if (!/^([*&]+|const|volatile)$/.test(token)) return false;
    return this.isMsvc ? /[\w*&]$/.test(before) : /\w$/.test(before);
  }

  /** The `(*)` of a pointer to a function or an array, or a list of parameters. */
  private parenthesis(convention: string, depth: number): string {
    if (depth > DEEPEST_NESTING) this.position = Infinity;
    const first = this.peek() ?? '';
    if (CONVENTION.test(first) || /^[*&]/.test(first)) {
      const inner = this.declarator(depth);
      const isFunction = this.tokens[++this.position] === '(';
      return `(${this.isMsvc && isFunction ? (CONVENTION.test(first) ? first : convention) : ''}${inner})`;
    }
    const parameters = this.list(depth);
    if (this.isMsvc) return `${convention}(${parameters || 'void'})`;
    return `(${parameters === 'void' ? '' : parameters.replaceAll(/,(?! )/g, ', ')})`;
  }
}

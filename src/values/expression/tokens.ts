import { ExpressionError, quote, type Span } from './errors';

export interface Token extends Span {
  readonly kind: 'module' | 'quoted' | 'number' | 'word' | 'sign' | 'end';
}

const LONGEST_TEXT = 16_384;
const DEEPEST_NESTING = 200;
const MOST_STEPS = 200_000;

/** The first that matches wins. Any other character is a sign. `>` stands alone, as `>>` may close two templates. */
const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['module', /\{[^{},]*,[^{},]*,[^{}]+\}|[\p{L}\d_]+(?:[.-][\p{L}\d_]+){0,8}!(?=[\p{L}_$`:])/uy],
  ['quoted', /(?:u8|[LuU])?(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')/sy],
  ['number', /0x(?:p[+-]|[\w.]|['`](?=\w))*|\.?\d(?:e[+-]|[\w.]|'(?=\w))*/iy],
  ['word', /[\p{L}_$@][\p{L}\p{M}\d_$]*|`[^`']*'|<(?:lambda_|unnamed-)[\w-]*>(?=\s*(?:::|[,>)*&]|$))/uy],
  ['sign', /::|->|\+\+|--|&&|\|\||<<=?|[-+*/%&|^<=!]=|\S/uy],
];

export function tokenize(text: string, from = 0): Token[] {
  if (text.length > LONGEST_TEXT) {
    const rest = { offset: LONGEST_TEXT, text: text.slice(LONGEST_TEXT) };
    throw new ExpressionError('The expression is too long', rest);
  }
  const tokens: Token[] = [];
  for (let offset = from; offset < text.length;) {
    const token = tokenAt(text, offset);
    if (token) tokens.push(token);
    offset += token?.text.length ?? 1;
  }
  return tokens;
}

function tokenAt(text: string, offset: number): Token | undefined {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = offset;
    const match = pattern.exec(text);
    if (match) return { kind, offset, text: match[0] };
  }
  return undefined;
}

/** A parser's place in the tokens. It bounds the nesting, and the work that is spent on readings that fail. */
export class Cursor {
  position = 0;
  private readonly tokens: readonly Token[];
  private readonly end: Token;
  private depth = 0;
  private steps = 0;

  constructor(
    readonly text: string,
    from = 0,
  ) {
    this.tokens = tokenize(text, from);
    this.end = { kind: 'end', offset: text.length, text: '' };
  }

  peek(ahead = 0): Token {
    if (++this.steps > MOST_STEPS) throw new ExpressionError('The expression is too involved', this.end);
    return this.tokens[this.position + ahead] ?? this.end;
  }

  next(): Token {
    const token = this.peek();
    if (token !== this.end) this.position++;
    return token;
  }

  take(text: string): boolean {
    const matches = this.peek().text === text;
    if (matches) this.position++;
    return matches;
  }

  expect(text: string): void {
    if (!this.take(text)) throw this.unexpected(`"${text}"`);
  }

  unexpected(wanted: string): ExpressionError {
    const token = this.peek();
    return new ExpressionError(`Expected ${wanted} but found ${token === this.end ? 'the end' : quote(token)}`, token);
  }

  /** From `start` to the last token that was taken. */
  since({ offset }: Span): Span {
    const last = this.peek(-1);
    return { offset, text: this.text.slice(offset, last.offset + last.text.length) };
  }

  nested<T>(parse: () => T): T {
    if (this.depth >= DEEPEST_NESTING) throw new ExpressionError('The expression is nested too deeply', this.peek());
    this.depth++;
    try {
      return parse();
    } finally {
      this.depth--;
    }
  }

  /** Goes back if `parse` fails or gives nothing. */
  attempt<T>(parse: () => T | undefined): T | undefined {
    const start = this.position;
    try {
      const result = parse();
      if (result !== undefined) return result;
    } catch (error) {
      if (!(error instanceof ExpressionError) || this.steps > MOST_STEPS) throw error;
    }
    this.position = start;
    return undefined;
  }
}

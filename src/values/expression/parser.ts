import { PRIMITIVE } from '../../symbols/primitive-types';
import { integerValue, type Value } from '../value';
import { TYPE_WORDS } from './builtin-types';
import type { Span } from './errors';
import { numberLiteral, quotedLiteral } from './literals';
import type { CastStyle, Name, Node, Oracle, TypeId } from './syntax';
import type { Cursor, Token } from './tokens';
import { startsName, TypeParser } from './type-parser';

const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(LEVELS.flatMap((signs, level) => signs.split(' ').map((sign) => [sign, level] as const)));
const ADDITIVE = LEVELS.indexOf('+ -');
const ASSIGNMENT = /^(?:[-+*/%&|^]|<<|>>)?=$/;
const UNARY = new Set(['&', '*', '+', '-', '!', '~']);
const STEPS = new Set(['++', '--']);
/** These may begin an operand, but may also follow one. */
const TWO_FACED = new Set(['(', '+', '-', '*', '&', '++', '--']);
const ENDS_OPERAND = new Set(['', '::', ')', ']', ',', '.', '->', '[']);

const CAST_STYLES = new Map<string, CastStyle>([
  ['static_cast', 'static'],
  ['const_cast', 'reinterpret'],
  ['reinterpret_cast', 'reinterpret'],
  ['dynamic_cast', 'dynamic'],
]);
const MEASURES = new Map<string, 'sizeof' | 'alignof'>([
  ['sizeof', 'sizeof'],
  ['alignof', 'alignof'],
  ['__alignof', 'alignof'],
]);
const CONSTANTS = new Map([
  ['true', integerValue(PRIMITIVE.bool, 1n)],
  ['false', integerValue(PRIMITIVE.bool, 0n)],
  ['NULL', integerValue(PRIMITIVE.int, 0n)],
]);

export const KEYWORDS: readonly string[] = [...CAST_STYLES.keys(), 'sizeof', 'true', 'false', 'nullptr'];

export class Parser {
  readonly types: TypeParser;

  constructor(
    private readonly cursor: Cursor,
    private readonly is: Oracle,
  ) {
    this.types = new TypeParser(
      cursor,
      () => this.sequence(),
      () => this.binary(ADDITIVE),
    );
  }

  /** An expression up to a comma. */
  expression(): Node {
    const { cursor } = this;
    return cursor.nested(() => {
      const start = cursor.peek();
      const first = this.binary(0);
      if (cursor.take('?')) {
        const then = this.sequence();
        cursor.expect(':');
        const otherwise = this.expression();
        return { kind: 'conditional', condition: first, then, otherwise, at: cursor.since(start) };
      }
      const { sign, tokens } = this.operator();
      if (!ASSIGNMENT.test(sign)) return first;
      cursor.position += tokens;
      const [operator, source] = [sign.slice(0, -1), this.expression()];
      return { kind: 'assign', operator, target: first, source, yields: 'new', at: cursor.since(start) };
    });
  }

  /** Outside parentheses a comma begins the format, unless what precedes it has no value worth showing. */
  whole(): Node {
    return this.sequenceWhile(isStatement);
  }

  private sequence(): Node {
    return this.sequenceWhile(() => true);
  }

  private sequenceWhile(goesOn: (last: Node) => boolean): Node {
    const start = this.cursor.peek();
    let left = this.expression();
    for (let right = left; goesOn(right) && this.cursor.take(',');) {
      right = this.expression();
      left = { kind: 'binary', operator: ',', left, right, at: this.cursor.since(start) };
    }
    return left;
  }

  /** The sign ahead, with `>>`, `>=` and `>>=` put together again. */
  private operator(): { sign: string; tokens: number } {
    const { text, offset } = this.cursor.peek();
    if (text !== '>') return { sign: text, tokens: 1 };
    const sign = /^>>?(?:=(?!=))?/.exec(this.cursor.text.slice(offset, offset + 4))?.[0] ?? text;
    return { sign, tokens: sign.length };
  }

  private binary(lowest: number): Node {
    const start = this.cursor.peek();
    let left = this.unary();
    for (;;) {
      const { sign, tokens } = this.operator();
      const level = PRECEDENCE.get(sign);
      if (level === undefined || level < lowest) return left;
      this.cursor.position += tokens;
      left = { kind: 'binary', operator: sign, left, right: this.binary(level + 1), at: this.cursor.since(start) };
    }
  }

  private unary(): Node {
    const { cursor } = this;
    const start = cursor.peek();
    const operand = (): Node => cursor.nested(() => this.unary());
    const measure = MEASURES.get(start.text);
    if (measure || UNARY.has(start.text) || STEPS.has(start.text)) cursor.next();
    if (UNARY.has(start.text))
      return { kind: 'unary', operator: start.text, operand: operand(), at: cursor.since(start) };
    if (STEPS.has(start.text)) return step(start, operand(), 'new', cursor.since(start));
    if (measure) {
      const type = this.parenthesizedType((name) => this.is('type', name));
      const measured = type ?? { base: { kind: 'decltype', operand: operand() }, steps: [] };
      return { kind: measure, type: measured, at: cursor.since(start) };
    }
    const type = this.parenthesizedType((name) => {
      const next = cursor.peek();
      if (TWO_FACED.has(next.text)) return this.is('type', name);
      return next.kind === 'sign' ? UNARY.has(next.text) || startsName(next) : next.kind !== 'end';
    });
    if (type) return { kind: 'cast', style: 'static', type, operand: operand(), at: cursor.since(start) };
    return this.postfix();
  }

  /** `isType` decides where the parentheses could as well hold an expression. */
  private parenthesizedType(isType: (name: Name) => boolean): TypeId | undefined {
    const { cursor } = this;
    return cursor.attempt(() => {
      if (!cursor.take('(') || !startsName(cursor.peek())) return undefined;
      const type = this.types.typeId();
      if (!cursor.take(')')) return undefined;
      const { base, steps } = type;
      return base.kind !== 'named' || steps.some(({ kind }) => kind !== 'array') || isType(base.name)
        ? type
        : undefined;
    });
  }

  private postfix(): Node {
    const { cursor } = this;
    const start = cursor.peek();
    for (let node = this.primary(); ;) {
      const sign = cursor.peek();
      if (cursor.take('.') || cursor.take('->')) {
        const name = this.types.name((_, after) => after.text === '::');
        node = { kind: 'member', object: node, operator: sign.text, name, at: cursor.since(start) };
      } else if (cursor.take('[')) {
        node = { kind: 'index', object: node, index: this.sequenceUpTo(']'), at: cursor.since(start) };
      } else if (cursor.take('(')) {
        node = { kind: 'call', callee: node, args: this.args(), at: cursor.since(start) };
      } else if (STEPS.has(sign.text)) {
        node = step(cursor.next(), node, 'old', cursor.since(start));
      } else {
        return node;
      }
    }
  }

  private sequenceUpTo(closing: string): Node {
    const node = this.sequence();
    this.cursor.expect(closing);
    return node;
  }

  private args(): Node[] {
    const args: Node[] = [];
    if (this.cursor.take(')')) return args;
    do args.push(this.expression());
    while (this.cursor.take(','));
    this.cursor.expect(')');
    return args;
  }

  private primary(): Node {
    const { cursor } = this;
    const at = cursor.peek();
    const value = literalOf(at);
    if (value) return { kind: 'literal', value, at: cursor.next() };
    if (cursor.take('nullptr')) return { kind: 'null', at };
    if (cursor.take('(')) return this.sequenceUpTo(')');
    const style = CAST_STYLES.get(at.text);
    if (style) {
      cursor.next();
      cursor.expect('<');
      const type = this.types.typeId();
      cursor.expect('>');
      return this.castOperand(style, type, at);
    }
    if (TYPE_WORDS.has(at.text) || at.text === 'decltype')
      return this.castOperand('static', this.types.specifiers(), at);
    if (!startsName(at)) throw cursor.unexpected('a value');
    const name = this.types.name((bare, after) => ENDS_OPERAND.has(after.text) || !this.is('value', bare));
    return { kind: 'name', name, at: name.at };
  }

  private castOperand(style: CastStyle, type: TypeId, start: Span): Node {
    this.cursor.expect('(');
    return { kind: 'cast', style, type, operand: this.sequenceUpTo(')'), at: this.cursor.since(start) };
  }
}

function isStatement(node: Node): boolean {
  if (node.kind !== 'cast') return node.kind === 'assign';
  const { base, steps } = node.type;
  return base.kind === 'builtin' && base.type === PRIMITIVE.void && steps.length === 0;
}

function literalOf(token: Token): Value | undefined {
  if (token.kind === 'number') return numberLiteral(token);
  return token.kind === 'quoted' ? quotedLiteral(token) : CONSTANTS.get(token.text);
}

/** `++` or `--`. */
function step(sign: Span, target: Node, yields: 'old' | 'new', at: Span): Node {
  const source = { kind: 'literal', value: integerValue(PRIMITIVE.int, 1n), at: sign } as const;
  return { kind: 'assign', operator: sign.text.charAt(0), target, source, yields, at };
}

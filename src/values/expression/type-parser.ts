import type { PointerType } from '../../symbols/types';
import { builtinType, TYPE_WORDS } from './builtin-types';
import { ExpressionError, quote } from './errors';
import type { Name, Node, Segment, TemplateArgument, TypeId, TypeStep } from './syntax';
import type { Cursor, Token } from './tokens';

const POINTER_FORMS = new Map<string, PointerType['form']>([
  ['*', 'pointer'],
  ['&', 'reference'],
  ['&&', 'rvalue reference'],
]);
const ELABORATIONS = new Set(['struct', 'class', 'union', 'enum', 'typename']);
const IGNORED_WORDS = new Set(['__ptr64', '__restrict', '__unaligned', '__cdecl', '__stdcall', '__fastcall']);
const NEVER_IN_TEMPLATES = new Set(['', '||', '?', '=']);

/** Whether a `<` opens template arguments, given the name before it and the token after the matching `>`. */
export type TemplateTest = (name: Name, after: Token) => boolean;

export function startsName({ kind, text }: Token): boolean {
  return kind === 'word' || kind === 'module' || text === '::';
}

/** Parses names and types, which hold each other. */
export class TypeParser {
  constructor(
    private readonly cursor: Cursor,
    private readonly expression: () => Node,
    /** An expression that ends at a `>`. */
    private readonly constant: () => Node,
  ) {}

  name(isTemplate: TemplateTest): Name {
    const { cursor } = this;
    const start = cursor.peek();
    const module = start.kind === 'module' ? moduleOf(cursor.next().text) : undefined;
    const isRooted = cursor.take('::');
    const qualifiers: Segment[] = [];
    for (;;) {
      if (cursor.peek().kind !== 'word') throw cursor.unexpected('a name');
      const word = cursor.next().text;
      const bare = { word, templateArguments: undefined };
      const name = { at: cursor.since(start), module, isRooted, qualifiers, last: bare };
      const close = cursor.peek().text === '<' ? this.distanceTo(['>'], 1) : undefined;
      const opens = close !== undefined && isTemplate(name, cursor.peek(close + 1));
      const last = opens ? { word, templateArguments: cursor.nested(() => this.templateArguments()) } : bare;
      if (cursor.peek().text !== '::') return { ...name, at: cursor.since(start), last };
      cursor.next();
      cursor.take('template');
      qualifiers.push(last);
    }
  }

  typeId(): TypeId {
    return this.cursor.nested(() => {
      const { base, steps } = this.specifiers();
      return { base, steps: [...steps, ...this.declarator()] };
    });
  }

  /** The part of a type before any `*`, `&` or `[`. */
  specifiers(): TypeId {
    const { cursor } = this;
    const steps = this.qualifiers();
    if (ELABORATIONS.has(cursor.peek().text)) cursor.next();
    const start = cursor.peek();
    const words: string[] = [];
    while (TYPE_WORDS.has(cursor.peek().text)) {
      words.push(cursor.next().text);
      steps.push(...this.qualifiers());
    }
    if (words.length > 0) {
      const type = builtinType(words);
      if (!type) throw new ExpressionError(`${quote(cursor.since(start))} is not a type`, cursor.since(start));
      return { base: { kind: 'builtin', type }, steps };
    }
    if (!startsName(start)) throw cursor.unexpected('a type');
    const base = cursor.take('decltype') ? this.decltype() : ({ kind: 'named', name: this.name(() => true) } as const);
    return { base, steps: [...steps, ...this.qualifiers()] };
  }

  private decltype(): TypeId['base'] {
    this.cursor.expect('(');
    const operand = this.expression();
    this.cursor.expect(')');
    return { kind: 'decltype', operand };
  }

  private qualifiers(): TypeStep[] {
    const steps: TypeStep[] = [];
    for (; ; this.cursor.next()) {
      const { text } = this.cursor.peek();
      if (text === 'const' || text === 'volatile') steps.push({ kind: text });
      else if (!IGNORED_WORDS.has(text)) return steps;
    }
  }

  private declarator(): TypeStep[] {
    const { cursor } = this;
    const pointers: TypeStep[] = [];
    for (let form; (form = POINTER_FORMS.get(cursor.peek().text));) {
      cursor.next();
      pointers.push({ kind: 'pointer', form }, ...this.qualifiers());
    }
    const inner = cursor.attempt(() => {
      if (!cursor.take('(')) return undefined;
      this.qualifiers();
      const steps = POINTER_FORMS.has(cursor.peek().text) ? cursor.nested(() => this.declarator()) : undefined;
      return cursor.take(')') ? steps : undefined;
    });
    const suffixes: TypeStep[] = [];
    if (inner && cursor.take('(')) suffixes.push({ kind: 'function', parameters: this.parameters() });
    while (cursor.take('[')) {
      suffixes.unshift({ kind: 'array', length: this.expression() });
      cursor.expect(']');
    }
    return [...pointers, ...suffixes, ...(inner ?? [])];
  }

  private parameters(): TypeId[] {
    const parameters: TypeId[] = [];
    if (this.cursor.peek(1).text === ')') this.cursor.take('void');
    while (!this.cursor.take(')')) {
      if (parameters.length > 0) this.cursor.expect(',');
      parameters.push(this.typeId());
    }
    return parameters;
  }

  private templateArguments(): TemplateArgument[] {
    const { cursor } = this;
    const list: TemplateArgument[] = [];
    cursor.expect('<');
    while (!cursor.take('>')) {
      if (list.length > 0) cursor.expect(',');
      const start = cursor.peek();
      const length = this.distanceTo([',', '>'], 0);
      if (!length) throw cursor.unexpected('a template argument');
      const end = cursor.position + length;
      const whole = <T>(parse: () => T): T | undefined =>
        cursor.attempt(() => {
          const result = parse();
          return cursor.position === end ? result : undefined;
        });
      const type = whole(() => this.typeId());
      const expression = type ? undefined : whole(this.constant);
      cursor.position = end;
      list.push({ text: cursor.since(start).text, type, expression });
    }
    return list;
  }

  /** How far ahead one of `signs` lies outside brackets, if what is between could be template arguments. */
  private distanceTo(signs: readonly string[], from: number): number | undefined {
    let [angles, brackets] = [0, 0];
    for (let ahead = from; brackets >= 0 && angles >= 0; ahead++) {
      const { text } = this.cursor.peek(ahead);
      if (NEVER_IN_TEMPLATES.has(text)) break;
      if (text === '(' || text === '[') brackets++;
      else if (text === ')' || text === ']') brackets--;
      else if (brackets > 0) continue;
      else if (angles === 0 && signs.includes(text)) return ahead;
      else if (text === '<') angles++;
      else if (text === '>') angles--;
    }
    return undefined;
  }
}

/** From `game!` or `{,,game.dll}`. */
export function moduleOf(text: string): string {
  return text
    .slice(0, -1)
    .replace(/^\{[^,]*,[^,]*,/, '')
    .trim()
    .replace(/^"(.*)"$/, '$1');
}

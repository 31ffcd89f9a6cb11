import type { PointerType, Type } from '../../symbols/types';
import type { Scope } from '../scope';
import type { Value } from '../value';
import type { Span } from './errors';

/** Such as `game!::a::b<int>::c`. */
export interface Name {
  readonly at: Span;
  readonly module: string | undefined;
  readonly isRooted: boolean;
  readonly qualifiers: readonly Segment[];
  readonly last: Segment;
}

export interface Segment {
  readonly word: string;
  readonly templateArguments: readonly TemplateArgument[] | undefined;
}

/** One that is neither a type nor an expression is matched by its text. */
export interface TemplateArgument {
  readonly text: string;
  readonly type?: TypeId;
  readonly expression?: Node;
}

export interface TypeId {
  readonly base:
    | { readonly kind: 'builtin'; readonly type: Type }
    | { readonly kind: 'named'; readonly name: Name }
    | { readonly kind: 'decltype'; readonly operand: Node };
  /** Applied to the base in this order. */
  readonly steps: readonly TypeStep[];
}

export type TypeStep =
  | { readonly kind: 'const' | 'volatile' }
  | { readonly kind: 'pointer'; readonly form: PointerType['form'] }
  | { readonly kind: 'array'; readonly length: Node }
  | { readonly kind: 'function'; readonly parameters: readonly TypeId[] };

export type CastStyle = 'static' | 'reinterpret' | 'dynamic';

export type Node = { readonly at: Span } & (
  | { readonly kind: 'literal'; readonly value: Value }
  | { readonly kind: 'null' }
  | { readonly kind: 'name'; readonly name: Name }
  | { readonly kind: 'member'; readonly object: Node; readonly operator: string; readonly name: Name }
  | { readonly kind: 'index'; readonly object: Node; readonly index: Node }
  | { readonly kind: 'call'; readonly callee: Node; readonly args: readonly Node[] }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Node }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Node; readonly right: Node }
  | { readonly kind: 'conditional'; readonly condition: Node; readonly then: Node; readonly otherwise: Node }
  | { readonly kind: 'cast'; readonly style: CastStyle; readonly type: TypeId; readonly operand: Node }
  | { readonly kind: 'sizeof' | 'alignof'; readonly type: TypeId }
  /** `operator` is that of a compound assignment without its `=`, or empty. */
  | {
      readonly kind: 'assign';
      readonly operator: string;
      readonly target: Node;
      readonly source: Node;
      readonly yields: 'old' | 'new';
    }
);

export type NodeOf<Kind extends Node['kind']> = Node & { readonly kind: Kind };

/** C++ cannot be parsed without knowing some names: `(a) - b`, `a < b > (c)`. */
export type Oracle = (question: 'type' | 'value', name: Name) => boolean;

/** Compilers write template arguments in their own ways, and people and visualizers in a third. */
export type Dialect = 'written' | 'msvc' | 'clang';

export type Spelled = (dialect: Dialect) => string;

export interface Context {
  readonly scope: Scope;
  /** Only the type is wanted of `sizeof`'s operand, and of the branch of `?:` that is not taken. */
  readonly purpose: 'value' | 'type' | 'untaken branch';
  /** The names met so far. Without it, a name in nested template arguments would be resolved anew at each level. */
  readonly spellings: Map<Segment, Spelled>;
  readonly evaluate: (node: Node, context: Context) => Value;
}

/** The word, if that is all of the name. */
export function plainWord({ module, isRooted, qualifiers, last }: Name): string | undefined {
  return module === undefined && !isRooted && qualifiers.length === 0 && !last.templateArguments
    ? last.word
    : undefined;
}

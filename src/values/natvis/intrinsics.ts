import { childrenNamed, flagOf, type XmlNode } from '../../formats/xml';
import { PRIMITIVE } from '../../symbols/primitive-types';
import type { Type } from '../../symbols/types';
import { findType } from '../expression/names';
import { withoutReference } from '../parts';
import { typeName } from '../type-name';
import type { Value } from '../value';
import { bindExpression, blaming, requiredAttribute, RuleError, type BoundExpression } from './binding';
import { probeOf, type Context } from './context';

const DEEPEST_CALL = 48;
const MOST_CALLS = 10_000;

/** Bounds the intrinsics that one expression calls, whichever rules they belong to. */
export class CallBudget {
  private depth = 0;
  private calls = 0;
  /** The innermost failure, which each caller on the way out would otherwise quote again. */
  private cause: RuleError | undefined;

  spend<Result>(node: XmlNode, call: () => Result): Result {
    if (this.depth === 0) this.calls = 0;
    this.cause = undefined;
    if (this.depth >= DEEPEST_CALL || this.calls++ >= MOST_CALLS) {
      throw new RuleError(node, `the intrinsic ${node.attributes.Name ?? ''} recurses too far.`);
    }
    this.depth++;
    try {
      return call();
    } catch (error) {
      throw error instanceof RuleError ? (this.cause ??= error) : error;
    } finally {
      this.depth--;
    }
  }
}

interface Intrinsic {
  readonly node: XmlNode;
  readonly parameters: readonly { readonly name: string; readonly type: Type }[];
  readonly returns: Type | undefined;
  /** `undefined` while it is being bound. */
  body: BoundExpression | undefined;
}

/** The `Intrinsic` elements of one rule or file, for one type. Each is bound when it is first needed. */
export class Intrinsics {
  private readonly bound = new Map<XmlNode, Intrinsic | RuleError>();

  constructor(
    private readonly nodes: readonly XmlNode[],
    private readonly probe: Context,
    private readonly budget: CallBudget,
  ) {}

  /** Throws if one that is not optional does not resolve. One without an expression belongs to an add-in. */
  check(): void {
    for (const node of this.nodes) if (node.attributes.Expression !== undefined) this.usable(node);
  }

  call(name: string, args: readonly Value[], context: Context): Value | undefined {
    const intrinsic = this.overloadFor(name, args);
    if (!intrinsic) return undefined;
    const { node, parameters, returns, body } = intrinsic;
    if (!body) return probeOf({ type: returns ?? PRIMITIVE.int, module: context.module });
    const scope = parameters.reduce((outer, { name: parameter, type }, index) => {
      const argument = args[index];
      return argument ? outer.with(parameter, passed(argument, type, context)) : outer;
    }, context);
    const { value } = this.budget.spend(node, () => body.evaluate(scope));
    return returns ? passed(value, returns, context) : value;
  }

  /** Why there is no intrinsic of this name, if that is because each one was optional and did not resolve. */
  failureOf(name: string): RuleError | undefined {
    const results = this.nodes.filter(({ attributes }) => attributes.Name === name).map((node) => this.bound.get(node));
    return results.every((result) => result instanceof RuleError) ? results[0] : undefined;
  }

  private overloadFor(name: string, args: readonly Value[]): Intrinsic | undefined {
    const closeness = ({ parameters }: Intrinsic): number =>
      parameters.reduce((sum, { type }, index) => sum + likeness(type, args[index]?.type), 0);
    return this.nodes
      .filter(({ attributes }) => attributes.Name === name && attributes.Expression !== undefined)
      .filter((node) => childrenNamed(node, 'Parameter').length === args.length)
      .flatMap((node) => this.usable(node) ?? [])
      .sort((a, b) => closeness(b) - closeness(a))[0];
  }

  private usable(node: XmlNode): Intrinsic | undefined {
    const intrinsic = this.bound.get(node) ?? this.bind(node);
    if (!(intrinsic instanceof RuleError)) return intrinsic;
    if (flagOf(node, 'Optional')) return undefined;
    throw intrinsic;
  }

  private bind(node: XmlNode): Intrinsic | RuleError {
    const { probe } = this;
    try {
      const parameters = childrenNamed(node, 'Parameter').map((parameter) => ({
        name: parameter.attributes.Name ?? '',
        type: typeNamed(parameter, requiredAttribute(parameter, 'Type'), probe),
      }));
      const { ReturnType: returnType } = node.attributes;
      const returns = returnType === undefined ? undefined : typeNamed(node, returnType, probe);
      const intrinsic: Intrinsic = { node, parameters, returns, body: undefined };
      this.bound.set(node, intrinsic);
      const scope = parameters.reduce(
        (outer, { name, type }) => outer.with(name, probeOf({ type, module: probe.module })),
        probe,
      );
      const text = requiredAttribute(node, 'Expression');
      intrinsic.body = this.budget.spend(node, () => bindExpression(node, text, scope));
      return intrinsic;
    } catch (error) {
      if (!(error instanceof RuleError)) throw error;
      this.bound.set(node, error);
      return error;
    }
  }
}

function typeNamed(node: XmlNode, text: string, probe: Context): Type {
  const type = blaming(node, text, () => findType(text, probe));
  if (!type) throw new RuleError(node, `there is no type \`${text}\`.`);
  return type;
}

function passed(value: Value, type: Type, context: Context): Value {
  const plain = withoutReference(value, context.process);
  return type.kind === 'pointer' && type.form !== 'pointer' ? plain : context.convert(plain, type);
}

function likeness(parameter: Type, argument: Type | undefined): number {
  if (argument?.kind !== parameter.kind) return 0;
  const isFloat = (type: Type): boolean => type.kind === 'primitive' && type.encoding === 'float';
  if (typeName(parameter) === typeName(argument)) return 3;
  return isFloat(parameter) === isFloat(argument) ? 2 : 1;
}

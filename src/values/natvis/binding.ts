import { InputError } from '../../base/errors';
import { childNamed, flagOf, placeOf, type XmlNode } from '../../formats/xml';
import type { Type } from '../../symbols/types';
import { compileExpression, isTrue } from '../expression/evaluate';
import { UNKNOWN } from '../expression/operands';
import { withoutReference } from '../parts';
import { typeName } from '../type-name';
import { orUnavailable, readInteger, UnavailableError, type Value } from '../value';
import type { Formatted } from '../visualizers';
import { checkBranches } from './branches';
import { probeOf, type Context } from './context';

// To bind an element is to try its expressions on a probe of one type. That gives a function for the type's objects, or
// throws a `RuleError`.

export type Bound<Result> = (context: Context) => Result;

export interface BoundExpression {
  /** What is unavailable comes back as an unavailable value. */
  readonly evaluate: Bound<Formatted>;
  readonly probe: Value;
}

export class RuleError extends InputError {
  constructor(
    readonly node: XmlNode,
    readonly reason: string,
  ) {
    super(`${placeOf(node)}: ${reason}`);
  }
}

export function bindExpression(node: XmlNode, source: string, probe: Context): BoundExpression {
  const text = withQuotedArguments(source.trim(), probe.setting.templateArguments);
  const compiled = compileExpression(text);
  const run = (context: Context, type: Type): Formatted => {
    const result = orUnavailable(() => blaming(node, text, () => compiled(context)));
    if (result instanceof UnavailableError) {
      const located = { kind: 'unavailable', reason: result.reason } as const;
      return { value: { type, located, module: context.module }, format: {} };
    }
    const doubt = result.value.doubt ?? context.object.doubt;
    return doubt === result.value.doubt ? result : { ...result, value: { ...result.value, doubt } };
  };
  const { value } = run(probe, UNKNOWN);
  blaming(node, text, () => checkBranches(text, probe));
  probe.forgetContents();
  return { evaluate: (context) => run(context, value.type), probe: probeOf(value) };
}

/** Where nothing is shown, a comma is C++'s operator: `++i, ++p`. */
export function bindWithoutFormat(node: XmlNode, text: string, probe: Context): BoundExpression {
  return bindExpression(node, text.includes(',') ? `(${text.trim()})` : text, probe);
}

/** Visual Studio replaces `$T1` as text, which rules use to show a type's name: `{"$T1",sb}`. */
function withQuotedArguments(text: string, templateArguments: readonly string[]): string {
  return text.replace(/"[^"]*"/g, (literal) =>
    literal.replace(/\$T(\d+)/g, (all, number: string) => templateArguments[Number(number) - 1] ?? all),
  );
}

export function blaming<Result>(node: XmlNode, text: string, run: () => Result): Result {
  try {
    return run();
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof UnavailableError || error instanceof RuleError) throw error;
    throw new RuleError(node, `in \`${text.replace(/\s+/g, ' ')}\`: ${error.problem}`);
  }
}

/** The function throws an `UnavailableError` where the number cannot be read. */
export function bindInteger(node: XmlNode, probe: Context): Bound<bigint> {
  const { evaluate, probe: result } = bindExpression(node, node.text, probe);
  const { type } = withoutReference(result, probe.process);
  if (type.kind === 'record' || type.kind === 'array' || (type.kind === 'primitive' && type.encoding === 'float')) {
    throw new RuleError(node, `\`${node.text.trim()}\` is ${typeName(type)}, and ${node.name} needs an integer.`);
  }
  return (context) => readInteger(withoutReference(evaluate(context).value, context.process), context.process);
}

/** Whether an element applies, by its views and its `Condition`. Throws an `UnavailableError` where none can tell. */
export function bindCondition(node: XmlNode, probe: Context): Bound<boolean> {
  const text = node.attributes.Condition;
  if (text === undefined) return ({ view }) => isInView(node, view);
  const { evaluate } = bindWithoutFormat(node, text, probe);
  return (context) =>
    isInView(node, context.view) && blaming(node, text, () => isTrue(evaluate(context).value, context.process));
}

export function isInView({ attributes }: XmlNode, view: string | undefined): boolean {
  const isAmong = (views: string | undefined): boolean | undefined =>
    views?.split(';').some((name) => name.trim() === view);
  return isAmong(attributes.IncludeView) !== false && isAmong(attributes.ExcludeView) !== true;
}

export interface Conditional<Body> {
  readonly node: XmlNode;
  readonly applies: Bound<boolean>;
  readonly body: Body;
}

/** Leaves out the optional elements that do not resolve. */
export function bindEach<Body>(
  nodes: readonly XmlNode[],
  probe: Context,
  bind: (node: XmlNode, probe: Context) => Body,
): Conditional<Body>[] {
  return nodes.flatMap((node) => {
    try {
      return [{ node, applies: bindCondition(node, probe), body: bind(node, probe) }];
    } catch (error) {
      if (error instanceof RuleError && flagOf(node, 'Optional')) return [];
      throw error;
    }
  });
}

/** Alternatives, of which the first that applies gives the result. */
export function bindFirst<Result>(
  nodes: readonly XmlNode[],
  probe: Context,
  bind: (node: XmlNode, probe: Context) => Bound<Result>,
): Bound<Result | undefined> {
  const choices = bindEach(nodes, probe, bind);
  return (context) => choices.find(({ applies }) => applies(context))?.body(context);
}

export function bindValue(node: XmlNode, probe: Context): Bound<Formatted> {
  return bindExpression(node, node.text, probe).evaluate;
}

export function requiredChild(node: XmlNode, name: string): XmlNode {
  const child = childNamed(node, name);
  if (!child) throw new RuleError(node, `${node.name} needs a ${name} element.`);
  return child;
}

export function requiredAttribute(node: XmlNode, name: string): string {
  const text = node.attributes[name];
  if (text === undefined) throw new RuleError(node, `${node.name} needs the attribute ${name}.`);
  return text;
}

/** Runs a bound element. If it fails for this object, that is logged and there is no result. */
export function orReport<Result>(context: Context, run: Bound<Result>): Result | undefined {
  try {
    return run(context);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (!(error instanceof UnavailableError)) context.setting.report(error);
    return undefined;
  }
}

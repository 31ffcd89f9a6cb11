import { childrenNamed, type XmlNode } from '../../formats/xml';
import { PRIMITIVE } from '../../symbols/primitive-types';
import { withoutReference } from '../parts';
import { orUnavailable, readBytes, UnavailableError, type Value } from '../value';
import type { Element, VisualItem } from '../visualizers';
import {
  bindCondition,
  bindEach,
  bindExpression,
  bindWithoutFormat,
  requiredAttribute,
  RuleError,
  type Bound,
} from './binding';
import { probeOf, type Context } from './context';
import { bindElement, bindSize, DEFAULT_ITEMS_PER_VIEW, walkedItems } from './sequence';

/** A hash table may have long runs of empty buckets, so a walk starts with many steps, and earns more by each item. */
const FIRST_STEPS = 100_000;
const STEPS_PER_ITEM = 100;
const MOST_ITEMS_PER_VIEW = 50_000;

const DECLARATIONS = new Set(['Variable', 'Size', 'Skip']);

interface Run {
  readonly context: Context;
  stepsLeft: number;
  itemCount: number;
  /** The index of each item so far, by the `Item` element and the variables that gave it. */
  readonly states: Map<XmlNode, Map<string, number>>;
}

/** How a statement ends: `break` leaves the innermost loop, and `stop` the whole walk. */
type Exit = 'next' | 'break' | 'stop';
type Statement = (run: Run) => Generator<Element, Exit> | Exit;

const ENDLESS: Element = { note: 'The rule takes too many steps to find the next element. The data may be corrupt.' };

const STATEMENTS = new Map<string, (node: XmlNode, probe: Context) => Statement>([
  ['Exec', bindExec],
  ['Item', bindItem],
  ['Loop', bindLoop],
  ['Break', () => () => 'break'],
  ['If', (node, probe) => bindBlock(node.children, probe)],
  ['Elseif', (node, probe) => bindBlock(node.children, probe)],
  ['Else', (node, probe) => bindBlock(node.children, probe)],
]);

export function bindCustomListItems(node: XmlNode, outer: Context): Bound<VisualItem[]> {
  let probe = outer;
  const variables = childrenNamed(node, 'Variable').map((variable) => {
    const name = requiredAttribute(variable, 'Name');
    const initial = bindExpression(variable, requiredAttribute(variable, 'InitialValue'), probe);
    probe = probe.with(name, probeOf(withoutReference(initial.probe, probe.process)));
    return { name, initial: initial.evaluate };
  });
  const sizeOf = bindSize(node, probe);
  // Skip is only a shortcut to the same elements, which the walk remembers anyway.
  for (const skip of childrenNamed(node, 'Skip')) {
    const count = probeOf({ type: PRIMITIVE.unsigned, module: undefined });
    bindBlock(skip.children, probe.with(requiredAttribute(skip, 'Value'), count));
  }
  const statements = node.children.filter(({ name }) => !DECLARATIONS.has(name));
  const body = bindBlock(statements, probe);
  const wanted = Math.floor(Number(node.attributes.MaxItemsPerView));
  const itemsPerView = wanted >= 1 ? Math.min(wanted, MOST_ITEMS_PER_VIEW) : DEFAULT_ITEMS_PER_VIEW;

  function* walk(context: Context): Generator<Element, void> {
    yield* body({ context, stepsLeft: FIRST_STEPS, itemCount: 0, states: new Map() });
  }

  return (object) => {
    const context = variables.reduce(
      (scope, { name, initial }) => scope.with(name, withoutReference(initial(scope).value, scope.process)),
      object,
    );
    return walkedItems(walk(context), sizeOf(context), context, itemsPerView);
  };
}

function bindBlock(nodes: readonly XmlNode[], probe: Context): (run: Run) => Generator<Element, Exit> {
  const statements = bindEach(nodes, probe, (node) => {
    const bind = STATEMENTS.get(node.name);
    if (!bind) throw new RuleError(node, `${node.name} is not a statement of CustomListItems.`);
    return bind(node, probe);
  });
  return function* (run) {
    let isBranchTaken = false;
    for (const { node, applies, body } of statements) {
      if (isBranchTaken && (node.name === 'Elseif' || node.name === 'Else')) continue;
      run.stepsLeft--;
      isBranchTaken = applies(run.context);
      if (!isBranchTaken) continue;
      const outcome = body(run);
      const exit = typeof outcome === 'string' ? outcome : yield* outcome;
      if (exit !== 'next') return exit;
    }
    return 'next';
  };
}

function bindExec(node: XmlNode, probe: Context): Statement {
  const { evaluate } = bindWithoutFormat(node, node.text, probe);
  return ({ context }) => {
    evaluate(context);
    return 'next';
  };
}

function bindLoop(node: XmlNode, probe: Context): Statement {
  const applies = bindCondition(node, probe);
  const body = bindBlock(node.children, probe);
  return function* (run) {
    do {
      if (run.stepsLeft-- <= 0) {
        yield ENDLESS;
        return 'stop';
      }
      const exit = yield* body(run);
      if (exit !== 'next') return exit === 'break' ? 'next' : exit;
    } while (applies(run.context));
    return 'next';
  };
}

function bindItem(node: XmlNode, probe: Context): Statement {
  const elementOf = bindElement(node, probe);
  return function* (run) {
    const state = stateOf(run.context);
    const states = run.states.get(node) ?? new Map<string, number>();
    const earlier = states.get(state);
    if (earlier !== undefined) {
      yield { note: `The container loops back to element ${earlier}.` };
      return 'stop';
    }
    run.states.set(node, states.set(state, run.itemCount++));
    run.stepsLeft += STEPS_PER_ITEM;
    yield elementOf(run.context);
    return 'next';
  };
}

/** A dump never changes, so a walk that comes to the same place with the same variables goes round for ever. */
function stateOf(context: Context): string {
  const contentOf = (value: Value | undefined): string => {
    if (!value) return '';
    const isScalar = value.type.kind !== 'record' && value.type.kind !== 'array';
    if (!isScalar && value.located.kind === 'memory') return String(value.located.address);
    const bytes = orUnavailable(() => readBytes(value, context.process));
    return bytes instanceof UnavailableError ? '' : bytes.toString('hex');
  };
  return context
    .variableNames()
    .map((name) => contentOf(context.variable(name)))
    .join();
}

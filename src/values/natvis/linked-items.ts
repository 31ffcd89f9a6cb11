import type { Address } from '../../base/address';
import type { XmlNode } from '../../formats/xml';
import { follow, withoutReference } from '../parts';
import { typeName } from '../type-name';
import { orUnavailable, readInteger, UnavailableError, type Value } from '../value';
import type { Element, VisualItem } from '../visualizers';
import { bindCondition, bindExpression, requiredChild, RuleError, type Bound } from './binding';
import { probeOf, type Context } from './context';
import { bindElement, bindSize, doubted, walkedItems } from './sequence';

/** The way down to a tree's first element yields nothing, so it needs a bound of its own. */
const DEEPEST_TREE = 100_000;

interface Node {
  readonly address: Address;
  readonly context: Context;
}

/** `undefined` for a null pointer. */
type Link = Bound<Node | undefined>;

export function bindLinkedListItems(node: XmlNode, probe: Context): Bound<VisualItem[]> {
  const sizeOf = bindSize(node, probe);
  const { head, nodeProbe, bindLink } = bindHead(node, probe);
  const next = bindLink('NextPointer');
  const elementOf = bindElement(requiredChild(node, 'ValueNode'), nodeProbe);

  function* walk(list: Context, size: bigint | undefined): Generator<Element, void, undefined> {
    const indexes = new Map<Address, number>();
    let current: Node | undefined = head(list);
    while (current) {
      const { address, context }: Node = current;
      const earlier = indexes.get(address);
      if (earlier !== undefined) return yield { note: `The list loops back to element ${earlier}.` };
      indexes.set(address, indexes.size);
      const element = elementOf(context);
      const following: Node | UnavailableError | undefined = orUnavailable(() => next(context));
      const closesRing = following && !(following instanceof UnavailableError) && indexes.get(following.address) === 0;
      // A ring's own end marker looks like any node, and only the size keeps the walk from reaching it.
      yield closesRing && size !== undefined && indexes.size < size
        ? doubted(element, 'the list is shorter than its size, so this may be its end marker')
        : element;
      if (following instanceof UnavailableError) throw following;
      current = following;
    }
  }

  return (context) => {
    const size = sizeOf(context);
    return walkedItems(walk(context, size), size, context);
  };
}

export function bindTreeItems(node: XmlNode, probe: Context): Bound<VisualItem[]> {
  const sizeOf = bindSize(node, probe);
  const { head, nodeProbe, bindLink } = bindHead(node, probe);
  const [left, right] = [bindLink('LeftPointer'), bindLink('RightPointer')];
  const valueNode = requiredChild(node, 'ValueNode');
  const isElement = bindCondition(valueNode, nodeProbe);
  const elementOf = bindElement(valueNode, nodeProbe);

  function* walk(tree: Context): Generator<Element, void, undefined> {
    const seen = new Set<Address>();
    const above: Node[] = [];
    let current = head(tree);
    for (;;) {
      for (; current && isElement(current.context); current = left(current.context)) {
        if (seen.has(current.address)) return yield { note: 'The tree loops: it reaches one node twice.' };
        if (above.length >= DEEPEST_TREE) return yield { note: `The tree is more than ${DEEPEST_TREE} levels deep.` };
        seen.add(current.address);
        above.push(current);
      }
      const parent = above.pop();
      if (!parent) return;
      yield elementOf(parent.context);
      current = right(parent.context);
    }
  }

  return (context) => walkedItems(walk(context), sizeOf(context), context);
}

function bindHead(
  parent: XmlNode,
  probe: Context,
): { head: Link; nodeProbe: Context; bindLink: (name: string) => Link } {
  const headPointer = bindPointer(requiredChild(parent, 'HeadPointer'), probe);
  const nodeProbe = probe.within(probeOf(follow(headPointer.probe, probe.process)));
  // A link may be declared as a pointer to the nodes' base class, or to void.
  const linkOf =
    (pointerOf: Bound<Value>): Link =>
    (context) => {
      const pointer = context.convert(pointerOf(context), headPointer.probe.type);
      const address = readInteger(pointer, context.process);
      return address === 0n ? undefined : { address, context: context.within(follow(pointer, context.process)) };
    };
  return {
    head: linkOf(headPointer.evaluate),
    nodeProbe,
    bindLink: (name) => linkOf(bindPointer(requiredChild(parent, name), nodeProbe).evaluate),
  };
}

function bindPointer(node: XmlNode, probe: Context): { evaluate: Bound<Value>; probe: Value } {
  const expression = bindExpression(node, node.text, probe);
  const plain = (value: Value): Value => {
    const held = withoutReference(value, probe.process);
    return (held.type.kind === 'record' && probe.process.visualizers.find(held, {})?.pointer()) || held;
  };
  const result = plain(expression.probe);
  if (result.type.kind !== 'pointer') {
    throw new RuleError(node, `\`${node.text.trim()}\` is ${typeName(result.type)}, and ${node.name} needs a pointer.`);
  }
  return { evaluate: (context) => plain(expression.evaluate(context).value), probe: result };
}

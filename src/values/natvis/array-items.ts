import { childNamed, childrenNamed, type XmlNode } from '../../formats/xml';
import { PRIMITIVE } from '../../symbols/primitive-types';
import { follow, partAt, withoutReference } from '../parts';
import type { Process } from '../process';
import { typeName } from '../type-name';
import { integerValue, type Value } from '../value';
import type { Element, Formatted, VisualItem } from '../visualizers';
import { bindExpression, bindFirst, bindInteger, requiredChild, RuleError, type Bound } from './binding';
import { probeOf, type Context } from './context';
import { bindElement, bindSize, extentOf, indexedItems, textItem } from './sequence';

const HIGHEST_RANK = 32n;

interface Dimension {
  readonly size: bigint;
  readonly lowerBound: bigint;
}

export function bindArrayItems(node: XmlNode, probe: Context): Bound<VisualItem[]> {
  requiredChild(node, 'Size');
  requiredChild(node, 'ValuePointer');
  const optionalInteger = (name: string, scope: Context, usual: bigint): Bound<bigint> => {
    const child = childNamed(node, name);
    return child ? bindInteger(child, scope) : () => usual;
  };
  const rankOf = optionalInteger('Rank', probe, 1n);
  const lowerBoundOf = optionalInteger('LowerBound', withAnyIndex(probe), 0n);
  const sizeOf = bindSize(node, withAnyIndex(probe));
  const pointerOf = bindFirst(childrenNamed(node, 'ValuePointer'), probe, bindValuePointer);
  const direction = childNamed(node, 'Direction')?.text.trim() === 'Backward' ? 'column-major' : 'row-major';
  return (context) => {
    const rank = rankOf(context);
    if (rank < 0n || rank > HIGHEST_RANK) return [textItem('[note]', `The rank is ${rank}, so the array is corrupt.`)];
    const dimensions = Array.from({ length: Number(rank) }, (_, index) => {
      const scope = withIndex(context, index);
      return { size: sizeOf(scope) ?? 0n, lowerBound: lowerBoundOf(scope) };
    });
    const total = dimensions.find(({ size }) => size < 0n)?.size ?? dimensions.reduce((n, { size }) => n * size, 1n);
    const pointer = total === 0n ? undefined : pointerOf(context);
    if (!pointer) return [];
    const format = { ...pointer.format, count: undefined };
    const isPlain = rank === 1n && dimensions[0]?.lowerBound === 0n;
    return indexedItems(extentOf(total), context, (index) => ({
      value: elementAt(pointer.value, index, context.process),
      format,
      ...(!isPlain && { name: [`[${subscriptsOf(BigInt(index), dimensions, direction).join(',')}]`] }),
    }));
  };
}

export function bindIndexListItems(node: XmlNode, probe: Context): Bound<VisualItem[]> {
  requiredChild(node, 'Size');
  requiredChild(node, 'ValueNode');
  const sizeOf = bindSize(node, probe);
  const elementOf = bindFirst(childrenNamed(node, 'ValueNode'), withAnyIndex(probe), bindElement);
  return (context) =>
    indexedItems(
      extentOf(sizeOf(context) ?? 0n),
      context,
      (index): Element => elementOf(withIndex(context, index)) ?? { note: 'The rule gives no value for this element.' },
    );
}

function withIndex(context: Context, index: number): Context {
  return context.with('$i', integerValue(PRIMITIVE.int, BigInt(index)));
}

function withAnyIndex(probe: Context): Context {
  return probe.with('$i', probeOf({ type: PRIMITIVE.int, module: undefined }));
}

function bindValuePointer(node: XmlNode, probe: Context): Bound<Formatted> {
  const { evaluate, probe: result } = bindExpression(node, node.text, probe);
  const { type } = withoutReference(result, probe.process);
  if ((type.kind !== 'pointer' && type.kind !== 'array') || elementAt(result, 0, probe.process).type.size === 0) {
    throw new RuleError(node, `\`${node.text.trim()}\` is ${typeName(type)}, which leads to no elements.`);
  }
  return evaluate;
}

function elementAt(start: Value, index: number, process: Process): Value {
  const first = withoutReference(start, process);
  if (first.type.kind !== 'array') return follow(first, process, BigInt(index));
  return partAt(first, index * first.type.element.size, first.type.element, process);
}

function subscriptsOf(
  index: bigint,
  dimensions: readonly Dimension[],
  direction: 'row-major' | 'column-major',
): bigint[] {
  let rest = index;
  const fastestFirst = direction === 'row-major' ? dimensions.toReversed() : dimensions;
  const subscripts = fastestFirst.map(({ size, lowerBound }) => {
    const subscript = rest % size;
    rest /= size;
    return lowerBound + subscript;
  });
  return direction === 'row-major' ? subscripts.reverse() : subscripts;
}

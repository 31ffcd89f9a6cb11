import { InputError } from '../../base/errors';
import { plural } from '../../base/text';
import { PRIMITIVE } from '../../symbols/primitive-types';
import { partAt } from '../parts';
import type { Process } from '../process';
import { typeName } from '../type-name';
import { readBytes, UnavailableError, type Unavailable, type Value } from '../value';
import type { VisualItem } from '../visualizers';
import { computed, doubting, integerOf, isInteger, operandOf } from './operands';
import { binary, dereferenced } from './operators';
import type { Context } from './syntax';

const DEEPEST_ADAPTER = 8;
const REASONS: readonly Unavailable[] = ['not in the dump', 'optimized out'];

type Sequence = VisualItem & { readonly kind: 'sequence' };

/** `object[index]`. */
export function elementOf(left: Value, right: Value, context: Context): Value {
  const { process } = context.scope;
  const [a, b] = [operandOf(left, process), operandOf(right, process)];
  const [object, index] = isInteger(a.type) && (b.type.kind === 'pointer' || b.type.kind === 'array') ? [b, a] : [a, b];
  const { type } = object;
  if (!isInteger(index.type)) throw new InputError(`An index must be an integer, not ${typeName(index.type)}.`);
  if (type.kind === 'record') return doubting(containerElement(object, index, process), object, index);
  if (type.kind !== 'array' && type.kind !== 'pointer') throw new InputError(`${typeName(type)} has no elements.`);
  if (type.kind === 'pointer' || object.located.kind === 'memory' || object.located.kind === 'unavailable')
    return dereferenced(binary('+', object, index, context), process);
  const element = computed(type.element, object.module, () => {
    const position = within(integerOf(index, process), type.length);
    return partAt(object, position * type.element.size, type.element, process);
  });
  return doubting(element, index);
}

function within(index: bigint, count: number): number {
  if (index >= 0n && index < count) return Number(index);
  throw new InputError(`Index ${String(index)} is outside the ${plural(count, 'element')}.`);
}

function containerElement(container: Value, index: Value, process: Process): Value {
  const sequences = sequencesOf(container, process, 0);
  if (sequences.length === 0) {
    // A visualizer may have failed for want of the object itself.
    if (process.visualizers.find(container, {})) readBytes(partAt(container, 0, PRIMITIVE.char, process), process);
    throw new InputError(`No visualizer lists the elements of ${typeName(container.type)}.`);
  }
  const total = sequences.reduce((sum, { count }) => sum + count, 0);
  let position = within(integerOf(index, process), total);
  const holder = sequences.find(({ count }) => {
    if (position < count) return true;
    position -= count;
    return false;
  });
  const [element = { note: 'the data ends before it' }] = holder?.slice(position, 1) ?? [];
  if ('note' in element) {
    const reason = REASONS.find((one) => element.note.includes(one));
    throw reason ? new UnavailableError(reason) : new InputError(`The element cannot be reached: ${element.note}`);
  }
  // The element at this position would pass for the one with this key.
  if (element.name?.some((part) => typeof part !== 'string'))
    throw new InputError('Elements cannot be looked up by their keys.', 'Expand the container instead.');
  return element.value;
}

function sequencesOf(container: Value, process: Process, depth: number): Sequence[] {
  const items = depth < DEEPEST_ADAPTER ? process.visualizers.find(container, {})?.items() : undefined;
  const own = items?.filter((item) => item.kind === 'sequence') ?? [];
  const inner = items?.find((item) => item.kind === 'expanded');
  return own.length > 0 || !inner ? own : sequencesOf(operandOf(inner.value, process), process, depth + 1);
}

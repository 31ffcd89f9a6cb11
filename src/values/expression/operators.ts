import { InputError } from '../../base/errors';
import { PRIMITIVE } from '../../symbols/primitive-types';
import type { PointerType, Type } from '../../symbols/types';
import { complete, follow } from '../parts';
import type { Process } from '../process';
import { typeName } from '../type-name';
import { floatValue, integerValue, readInteger, type Value } from '../value';
import { differenceType } from './builtin-types';
import { asBasePointer } from './casts';
import { asFloat, asInteger, commonType, promoted } from './numbers';
import { computed, decayed, doubting, integerOf, isFloat, isTrue, operandOf } from './operands';
import { phantom, pointerAt, scalarOf, truthValue } from './operands';
import type { Context } from './syntax';

type Table<Operand, Result> = Readonly<Partial<Record<string, (a: Operand, b: Operand) => Result>>>;

const COMPARISONS: Table<bigint | number, boolean> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
};

const ON_FLOATS: Table<number, number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
};

const ON_INTEGERS: Table<bigint, bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / divisor(b),
  '%': (a, b) => a % divisor(b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
};

const SHIFTS: Table<bigint, bigint> = { '<<': (a, b) => a << b, '>>': (a, b) => a >> b };

function divisor(number: bigint): bigint {
  if (number === 0n) throw new InputError('Division by zero.');
  return number;
}

/** Any binary operator that needs both of its operands. */
export function binary(operator: string, left: Value, right: Value, { scope, purpose }: Context): Value {
  const { process } = scope;
  const [a, b] = [scalarOf(left, process), scalarOf(right, process)];
  // Without content there is no division by zero.
  const used = (one: Value): Value =>
    purpose === 'value' ? one : { ...phantom(one.type, one.module), bits: one.bits };
  const result = onPointers(operator, a, b, process) ?? onNumbers(operator, used(a), used(b), process);
  return doubting(result, a, b);
}

function onNumbers(operator: string, a: Value, b: Value, process: Process): Value {
  const type = commonType(a, b);
  const [compare, shift] = [COMPARISONS[operator], SHIFTS[operator]];
  if (isFloat(type)) {
    const [calculate, read] = [ON_FLOATS[operator], (one: Value): number => asFloat(one, type, process)];
    if (a.type.kind === 'pointer' || b.type.kind === 'pointer') throw mismatch(operator, a.type, b.type);
    if (compare) return truthValue(() => compare(read(a), read(b)));
    if (calculate) return computed(type, undefined, () => floatValue(type, calculate(read(a), read(b))));
    throw mismatch(operator, a.type, b.type);
  }
  if (shift) {
    const shifted = promoted(a);
    return computed(shifted, undefined, () => {
      const count = readInteger(b, process);
      if (count < 0n || count >= shifted.size * 8)
        throw new InputError(`${shifted.name} cannot be shifted by ${String(count)} bits.`);
      return integerValue(shifted, shift(readInteger(a, process), count));
    });
  }
  const [calculate, read] = [ON_INTEGERS[operator], (one: Value): bigint => asInteger(one, type, process)];
  if (compare) return truthValue(() => compare(read(a), read(b)));
  if (calculate) return computed(type, undefined, () => integerValue(type, calculate(read(a), read(b))));
  throw mismatch(operator, a.type, b.type);
}

/** `undefined` where a pointer counts as its address, as in `p & 1` and `p == 0x1000`. */
function onPointers(operator: string, a: Value, b: Value, process: Process): Value | undefined {
  if (a.type.kind !== 'pointer') {
    if (b.type.kind === 'pointer' && operator === '-') throw mismatch(operator, a.type, b.type);
    return b.type.kind === 'pointer' && operator === '+' ? onPointers(operator, b, a, process) : undefined;
  }
  if (b.type.kind === 'pointer' && operator in COMPARISONS) {
    const left = asBasePointer(a, b.type, process);
    return onNumbers(operator, left ?? a, left ? b : (asBasePointer(b, a.type, process) ?? b), process);
  }
  if (operator !== '+' && operator !== '-') return undefined;
  const stride = strideOf(a, a.type, process);
  if (b.type.kind !== 'pointer') {
    const step = operator === '+' ? stride : -stride;
    const moved = (): bigint => readInteger(a, process) + integerOf(b, process) * step;
    return computed(a.type, a.module, () => integerValue(a.type, moved(), a.module));
  }
  if (operator === '+' || strideOf(b, b.type, process) !== stride) throw mismatch(operator, a.type, b.type);
  const type = differenceType(process.target.cpu.pointerSize);
  const bytes = (): bigint => BigInt.asIntN(type.size * 8, readInteger(a, process) - readInteger(b, process));
  return computed(type, undefined, () => integerValue(type, bytes() / stride));
}

function strideOf({ module }: Value, { target }: PointerType, process: Process): bigint {
  const { size } = complete(target, module, process).type;
  if (size === 0) throw new InputError(`The size of ${typeName(target)} is not known.`, 'Cast the pointer first.');
  return BigInt(size);
}

function mismatch(operator: string, ...types: readonly Type[]): InputError {
  return new InputError(`"${operator}" does not apply to ${types.map(typeName).join(' and ')}.`);
}

export function unary(operator: string, value: Value, process: Process): Value {
  const operand = operandOf(value, process);
  if (operator === '&') return pointerAt(operand, operand.type, process);
  if (operator === '*') return dereferenced(operand, process);
  const scalar = scalarOf(operand, process);
  return doubting(onScalar(operator, scalar, process), scalar);
}

function onScalar(operator: string, scalar: Value, process: Process): Value {
  if (operator === '!') return truthValue(() => !isTrue(scalar, process));
  if (scalar.type.kind === 'pointer' && operator === '+') return scalar;
  const type = promoted(scalar);
  if (scalar.type.kind === 'pointer' || (isFloat(type) && operator === '~')) throw mismatch(operator, scalar.type);
  return computed(type, undefined, () => {
    if (isFloat(type)) return floatValue(type, (operator === '-' ? -1 : 1) * asFloat(scalar, type, process));
    const number = readInteger(scalar, process);
    return integerValue(type, operator === '~' ? ~number : operator === '-' ? -number : number);
  });
}

export function dereferenced(operand: Value, process: Process): Value {
  if (operand.type.kind === 'array') return { ...operand, type: operand.type.element };
  const target = follow(decayed(operand, process), process);
  if (target.type.kind === 'primitive' && target.type.name === PRIMITIVE.void.name)
    throw new InputError('A pointer to void leads to no value.', 'Cast it first.');
  return target;
}

import { InputError } from '../../base/errors';
import { pointerTo, PRIMITIVE } from '../../symbols/primitive-types';
import type { Type } from '../../symbols/types';
import type { Module } from '../../target/target';
import { withoutReference } from '../parts';
import type { Process } from '../process';
import { typeName } from '../type-name';
import { integerValue, orUnavailable, readFloat, readInteger, UnavailableError } from '../value';
import type { Unavailable, Value } from '../value';

/** The type of a result that is unavailable and whose type depends on what is unavailable. */
export const UNKNOWN: Type = { kind: 'unknown', name: '?', size: 0 };

export function unavailable(type: Type, reason: Unavailable, module?: Module): Value {
  return { type, located: { kind: 'unavailable', reason }, module };
}

/** An object that is nowhere, for questions about its type's members and bases. */
export function phantom(type: Type, module: Module | undefined): Value {
  return unavailable(type, 'optimized out', module);
}

/** The result of `compute`, or an unavailable `type` if it needs what is unavailable. */
export function computed(type: Type, module: Module | undefined, compute: () => Value): Value {
  const result = orUnavailable(compute);
  return result instanceof UnavailableError ? unavailable(type, result.reason, module) : result;
}

export function doubting(result: Value, ...operands: readonly Value[]): Value {
  const doubt = result.doubt ?? operands.find((one) => one.doubt !== undefined)?.doubt;
  return doubt === result.doubt ? result : { ...result, doubt };
}

export function isFloat(type: Type): boolean {
  return type.kind === 'primitive' && type.encoding === 'float';
}

export function isInteger(type: Type): boolean {
  return type.kind === 'enum' || (type.kind === 'primitive' && type.encoding !== 'void' && type.encoding !== 'float');
}

export function isArithmetic(type: Type): boolean {
  return isInteger(type) || isFloat(type);
}

/** What an operator works on: never a reference, and of a known type. */
export function operandOf(value: Value, process: Process): Value {
  if (value.type === UNKNOWN && value.located.kind === 'unavailable') throw new UnavailableError(value.located.reason);
  return withoutReference(value, process);
}

/** `&object`, as a pointer to `target`. */
export function pointerAt(object: Value, target: Type, process: Process): Value {
  const { located, module } = object;
  const type = pointerTo(target, process.target.cpu.pointerSize);
  if (object.bits) throw new InputError('A bit field has no address.');
  if (located.kind === 'bytes') throw new InputError('A value that is in a register or was computed has no address.');
  if (located.kind === 'memory') return doubting(integerValue(type, located.address, module), object);
  return unavailable(type, located.kind === 'pieces' ? 'optimized out' : located.reason, module);
}

/** Arrays, functions and smart pointers become pointers. */
export function decayed(value: Value, process: Process): Value {
  const { type } = value;
  if (type.kind === 'array') return pointerAt(value, type.element, process);
  if (type.kind === 'function') return pointerAt(value, type, process);
  const held = type.kind === 'record' ? process.visualizers.find(value, {})?.pointer() : undefined;
  return held ? doubting(operandOf(held, process), value) : value;
}

/** A number or a pointer. */
export function scalarOf(value: Value, process: Process): Value {
  const scalar = decayed(operandOf(value, process), process);
  const { type } = scalar;
  if (isArithmetic(type) || type.kind === 'pointer') return scalar;
  throw new InputError(`${typeName(type)} is not a number or a pointer.`);
}

/** For an index or a count. */
export function integerOf(value: Value, process: Process): bigint {
  const operand = operandOf(value, process);
  if (!isInteger(operand.type)) throw new InputError(`${typeName(operand.type)} is not an integer.`);
  return readInteger(operand, process);
}

export function isTrue(value: Value, process: Process): boolean {
  const scalar = scalarOf(value, process);
  return isFloat(scalar.type) ? readFloat(scalar, process) !== 0 : readInteger(scalar, process) !== 0n;
}

export function truthValue(test: () => boolean): Value {
  return computed(PRIMITIVE.bool, undefined, () => integerValue(PRIMITIVE.bool, BigInt(test())));
}

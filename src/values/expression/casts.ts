import { InputError } from '../../base/errors';
import { pointerTo, PRIMITIVE } from '../../symbols/primitive-types';
import type { PointerType, RecordType, Type } from '../../symbols/types';
import type { Module } from '../../target/target';
import { mostDerived } from '../dynamic-type';
import { complete, follow, isSameRecord, partAt, selfAndBases } from '../parts';
import type { Process } from '../process';
import { typeName } from '../type-name';
import { integerValue, readInteger, type Value } from '../value';
import { converted } from './numbers';
import { computed, doubting, isArithmetic, isFloat, operandOf, phantom, pointerAt, scalarOf } from './operands';
import type { CastStyle } from './syntax';

/** A type, and the module whose symbols gave it. */
export interface FoundType {
  readonly type: Type;
  readonly module: Module | undefined;
}

export function cast(value: Value, to: FoundType, style: CastStyle, process: Process): Value {
  const result = computed(to.type, to.module, () => convert(operandOf(value, process), to, style, process));
  return doubting({ ...result, module: to.module ?? result.module }, value);
}

function convert(operand: Value, { type, module }: FoundType, style: CastStyle, process: Process): Value {
  const refusal = (): InputError => new InputError(`${typeName(operand.type)} cannot be cast to ${typeName(type)}.`);
  if (type.kind === 'pointer' && type.form !== 'pointer') {
    const target = complete(type.target, module, process);
    const related = style === 'reinterpret' ? undefined : relative(operand, target, style, process);
    if (related) return related;
    if (style === 'dynamic' || operand.bits) throw refusal();
    if (operand.located.kind === 'bytes' && target.type.size > operand.type.size) throw refusal();
    return { ...operand, ...target };
  }
  if (type.kind === 'record') {
    const base = basePart(operand, type, process);
    if (!base) throw refusal();
    return base;
  }
  if (type === PRIMITIVE.void) return integerValue(type, 0n);
  if (!isArithmetic(type) && type.kind !== 'pointer') throw refusal();
  const scalar = scalarOf(operand, process);
  if ((isFloat(scalar.type) && type.kind === 'pointer') || (isFloat(type) && scalar.type.kind === 'pointer'))
    throw refusal();
  if (style !== 'reinterpret' && isClassPointer(type) && isClassPointer(scalar.type)) {
    if (readInteger(scalar, process) === 0n) return doubting(integerValue(type, 0n), scalar);
    const related = relative(follow(scalar, process), complete(type.target, module, process), style, process);
    if (related) return { ...pointerAt(related, type.target, process), type };
    if (style === 'dynamic') return doubting(integerValue(type, 0n), scalar);
  } else if (style === 'dynamic') {
    throw refusal();
  }
  return doubting(converted(scalar, type, process), scalar);
}

function isClassPointer(type: Type): type is PointerType & { readonly target: RecordType } {
  return type.kind === 'pointer' && type.target.kind === 'record';
}

/** `undefined` unless `to` points to a base of what `pointer` points to. */
export function asBasePointer(pointer: Value, to: Type, process: Process): Value | undefined {
  if (!isClassPointer(pointer.type) || !isClassPointer(to) || isSameRecord(to.target, pointer.type.target))
    return undefined;
  if (!basePart(follow(pointer, process), to.target, process)) return undefined;
  return cast(pointer, { type: to, module: pointer.module }, 'static', process);
}

/** The object itself, or its base-class part, of this type. */
export function basePart(object: Value, type: RecordType, process: Process): Value | undefined {
  if (isSameRecord(type, object.type)) return object;
  const parts = [...selfAndBases(object, process)].filter(({ part }) => isSameRecord(type, part.type));
  // What lies before the last virtual base does not tell two parts apart.
  const routes = parts.map(({ path }) => {
    const shared = path.findLastIndex(({ placement }) => placement.kind === 'virtual');
    return [shared >= 0, ...path.slice(Math.max(shared, 0)).map((base) => base.type.name)].join();
  });
  if (new Set(routes).size > 1) throw new InputError(`${typeName(object.type)} has more than one ${type.name} in it.`);
  return parts[0]?.part;
}

/** The same object, seen as a base class or a derived class. */
function relative(object: Value, { type, module }: FoundType, style: CastStyle, process: Process): Value | undefined {
  if (type.kind !== 'record' || object.type.kind !== 'record') return undefined;
  const base = basePart(object, type, process);
  if (base) return base;
  if (style === 'dynamic') return basePart(wholeObject(object, process), type, process);
  const inside = basePart(phantom(type, module), object.type, process);
  if (!inside) return undefined;
  const own = object.type;
  const path = [...selfAndBases(phantom(type, module), process)].find(({ part }) => isSameRecord(own, part.type))?.path;
  let offset = 0;
  for (const { placement } of path ?? []) {
    if (placement.kind === 'fixed') {
      offset += placement.offset;
      continue;
    }
    const derived = basePart(wholeObject(object, process), type, process);
    if (!derived) throw new InputError(`The object is not a ${type.name}.`);
    return derived;
  }
  return { ...partAt(object, -offset, type, process), module: module ?? object.module };
}

/** Throws unless the object's table of virtual functions says what it is. */
function wholeObject(object: Value, process: Process): Value {
  const whole = mostDerived(object, process);
  if (whole) return doubting(whole, object);
  const slot = partAt(object, 0, pointerTo(PRIMITIVE.void, process.target.cpu.pointerSize), process);
  const table = readInteger(slot, process);
  const module = process.target.moduleAt(table);
  const name = module && process.debugInfoOf(module)?.classOfVtable(Number(table - module.start));
  if (name === undefined || object.type.kind !== 'record' || !isSameRecord({ ...object.type, name }, object.type))
    throw new InputError(`The dynamic type of this ${typeName(object.type)} is not known.`);
  return object;
}

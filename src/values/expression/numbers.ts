import { InputError } from '../../base/errors';
import { PRIMITIVE } from '../../symbols/primitive-types';
import type { PrimitiveType, Type } from '../../symbols/types';
import type { Process } from '../process';
import { typeName } from '../type-name';
import { floatValue, integerValue, isSigned, readFloat, readInteger, type Value } from '../value';
import { isFloat, isTrue } from './operands';

/** By rising rank: the signed type and the unsigned one. */
const RANKS = [
  [PRIMITIVE.int, PRIMITIVE.unsigned],
  [PRIMITIVE.long, PRIMITIVE.unsignedLong],
  [PRIMITIVE.int64, PRIMITIVE.unsignedInt64],
  [PRIMITIVE.int128, PRIMITIVE.unsignedInt128],
] as const;

function rankOf(type: Type): (typeof RANKS)[number] {
  if (type.size !== 4) return type.size > 8 ? RANKS[3] : RANKS[2];
  return type.kind === 'primitive' && /long|HRESULT/.test(type.name) ? RANKS[1] : RANKS[0];
}

/** The type that a scalar has in arithmetic. A pointer counts as an unsigned integer. */
export function promoted({ type, bits }: Value): PrimitiveType {
  if (isFloat(type)) return type.size > 4 ? PRIMITIVE.double : PRIMITIVE.float;
  const width = bits?.length ?? type.size * 8;
  if (width < 32) return PRIMITIVE.int;
  const rank = bits && width === 32 ? RANKS[0] : rankOf(type.kind === 'enum' ? type.underlying : type);
  return rank[isSigned(type) ? 0 : 1];
}

/** The usual arithmetic conversions. */
export function commonType(left: Value, right: Value): PrimitiveType {
  const [a, b] = [promoted(left), promoted(right)];
  if (a === b) return a;
  if (isFloat(a) || isFloat(b))
    return a === PRIMITIVE.double || b === PRIMITIVE.double ? PRIMITIVE.double : PRIMITIVE.float;
  const [low, high] = RANKS.indexOf(rankOf(a)) < RANKS.indexOf(rankOf(b)) ? [a, b] : [b, a];
  return isSigned(low) || low.size < high.size ? high : rankOf(high)[1];
}

function wrapped(number: bigint, type: Type): bigint {
  return isSigned(type) ? BigInt.asIntN(type.size * 8, number) : BigInt.asUintN(type.size * 8, number);
}

export function asInteger(scalar: Value, type: Type, process: Process): bigint {
  if (!isFloat(scalar.type)) return wrapped(readInteger(scalar, process), type);
  const number = readFloat(scalar, process);
  const whole = Number.isFinite(number) ? BigInt(Math.trunc(number)) : undefined;
  if (whole === undefined || wrapped(whole, type) !== whole)
    throw new InputError(`${number} does not fit in ${typeName(type)}.`);
  return whole;
}

export function asFloat(scalar: Value, type: Type, process: Process): number {
  if (type.size > 4) return isFloat(scalar.type) ? readFloat(scalar, process) : Number(readInteger(scalar, process));
  return Math.fround(isFloat(scalar.type) ? readFloat(scalar, process) : roundedToOdd(readInteger(scalar, process)));
}

/** Rounding to the nearest double and then to a float could round twice in the same direction. */
function roundedToOdd(number: bigint): number {
  if (number < 0n) return -roundedToOdd(-number);
  const excess = BigInt(Math.max(0, number.toString(2).length - 53));
  const kept = (number >> excess) << excess;
  return Number(kept === number ? number : kept | (1n << excess));
}

/** A scalar as another scalar type. Throws an `UnavailableError`. */
export function converted(scalar: Value, type: Type, process: Process): Value {
  if (type.kind === 'primitive' && type.encoding === 'bool') return integerValue(type, BigInt(isTrue(scalar, process)));
  if (type.kind !== 'primitive' || !isFloat(type)) return integerValue(type, asInteger(scalar, type, process));
  if (type.size !== 4 && type.size !== 8) throw new InputError(`Nothing can be converted to ${type.name}.`);
  return floatValue(type, asFloat(scalar, type, process));
}

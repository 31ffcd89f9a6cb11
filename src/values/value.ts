import type { Address } from '../base/address';
import { InputError } from '../base/errors';
import { unsignedOf } from '../base/reader';
import type { BitField, PrimitiveType, Type } from '../symbols/types';
import type { Module, Target } from '../target/target';

/** All that reading a value needs of the process. */
interface Process {
  readonly target: Target;
}

export type Unavailable = 'optimized out' | 'not in the dump';

export type Located =
  | { readonly kind: 'memory'; readonly address: Address }
  /** From a register, a constant or a calculation. There may be fewer bytes than the type has: the rest is optimized out. */
  | { readonly kind: 'bytes'; readonly bytes: Buffer }
  /** An aggregate that the optimizer took apart. A piece ends at the next one, and what none covers is optimized out. */
  | { readonly kind: 'pieces'; readonly pieces: readonly Piece[] }
  | { readonly kind: 'unavailable'; readonly reason: Unavailable };

export interface Piece {
  readonly offset: number;
  readonly size: number;
  readonly located: Located;
}

/** A typed place. Making one reads nothing, so an unavailable value still has members, a size and perhaps an address. */
export interface Value {
  readonly type: Type;
  readonly located: Located;
  readonly bits?: BitField | undefined;
  /** Why the value may be wrong, as a clause. Everything that is derived from it inherits this. */
  readonly doubt?: string | undefined;
  /** The module whose symbols gave the type, where names that it mentions are looked up first. */
  readonly module: Module | undefined;
}

/** Thrown by what needs a value's content. The message is exactly the reason. */
export class UnavailableError extends InputError {
  constructor(readonly reason: Unavailable) {
    super(reason);
  }
}

/** Runs `read`, and gives the reason instead if it needs what is unavailable. */
export function orUnavailable<T>(read: () => T): T | UnavailableError {
  try {
    return read();
  } catch (error) {
    if (error instanceof UnavailableError) return error;
    throw error;
  }
}

export function addressOf({ located, bits }: Value): Address | undefined {
  return located.kind === 'memory' && !bits ? located.address : undefined;
}

/** The `size` bytes at `offset` within a place. */
export function slice(located: Located, offset: number, size: number, process: Process): Located {
  switch (located.kind) {
    case 'memory':
      return { kind: 'memory', address: wrapAddress(located.address + BigInt(offset), process) };
    case 'bytes':
      return offset >= 0 && offset < located.bytes.length
        ? { kind: 'bytes', bytes: located.bytes.subarray(offset, offset + size) }
        : { kind: 'unavailable', reason: 'optimized out' };
    case 'pieces': {
      const whole = located.pieces.find(
        (piece) => piece.offset <= offset && offset + size <= piece.offset + piece.size,
      );
      if (whole) return slice(whole.located, offset - whole.offset, size, process);
      const inside = located.pieces.filter(
        (piece) => piece.offset < offset + size && offset < piece.offset + piece.size,
      );
      if (inside.length === 0) return { kind: 'unavailable', reason: 'optimized out' };
      return { kind: 'pieces', pieces: inside.map((piece) => ({ ...piece, offset: piece.offset - offset })) };
    }
    case 'unavailable':
      return located;
  }
}

export function wrapAddress(address: bigint, { target }: Process): Address {
  return BigInt.asUintN(target.cpu.pointerSize * 8, address);
}

/** All the bytes of a value, or an `UnavailableError`. Meant for scalars and small records. */
export function readBytes({ located, type }: Value, process: Process): Buffer {
  return bytesAt(located, type.size, process);
}

function bytesAt(located: Located, size: number, process: Process): Buffer {
  if (located.kind === 'unavailable') throw new UnavailableError(located.reason);
  if (located.kind === 'pieces') {
    const byteAt = (offset: number): Buffer => bytesAt(slice(located, offset, 1, process), 1, process);
    return Buffer.concat(Array.from({ length: size }, (_, offset) => byteAt(offset)));
  }
  const bytes = located.kind === 'bytes' ? located.bytes : process.target.memory.read(located.address, size);
  if (bytes.length < size) throw new UnavailableError(located.kind === 'bytes' ? 'optimized out' : 'not in the dump');
  return bytes.subarray(0, size);
}

export function isSigned(type: Type): boolean {
  return (type.kind === 'enum' ? type.underlying : type.kind === 'primitive' ? type : undefined)?.encoding === 'signed';
}

/** An integer, character, bool, enum or pointer, with its sign and as wide as its bit field. */
export function readInteger(value: Value, process: Process): bigint {
  const { position, length } = value.bits ?? { position: 0, length: value.type.size * 8 };
  const raw = unsignedOf(readBytes(value, process)) >> BigInt(position);
  return isSigned(value.type) ? BigInt.asIntN(length, raw) : BigInt.asUintN(length, raw);
}

/** A value that was computed. `number` is cut to the type's size. */
export function integerValue(type: Type, number: bigint, module?: Module): Value {
  const bytes = Buffer.from(
    Array.from({ length: type.size }, (_, index) => Number((number >> BigInt(8 * index)) & 0xffn)),
  );
  return { type, located: { kind: 'bytes', bytes }, module };
}

/** A `float` or `double` that was computed. */
export function floatValue(type: PrimitiveType, number: number): Value {
  const bytes = Buffer.alloc(type.size);
  if (type.size === 4) bytes.writeFloatLE(number);
  else bytes.writeDoubleLE(number);
  return { type, located: { kind: 'bytes', bytes }, module: undefined };
}

/** A floating-point number of any width, to the precision of a double. */
export function readFloat(value: Value, process: Process): number {
  const bytes = readBytes(value, process);
  if (bytes.length === 4) return bytes.readFloatLE();
  if (bytes.length === 8) return bytes.readDoubleLE();
  return bytes.length === 2 ? halfFloat(bytes.readUInt16LE()) : extendedFloat(unsignedOf(bytes.subarray(0, 10)));
}

function halfFloat(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

/** An x87 number of 80 bits. */
export function extendedFloat(bits: bigint): number {
  const sign = bits >> 79n ? -1 : 1;
  const exponent = Number((bits >> 64n) & 0x7fffn);
  const mantissa = BigInt.asUintN(64, bits);
  if (exponent === 0x7fff) return BigInt.asUintN(63, mantissa) === 0n ? sign * Infinity : NaN;
  return mantissa === 0n ? 0 : sign * (Number(mantissa) / 2 ** 63) * 2 ** (exponent - 16383);
}

import { hex } from '../../base/address';
import { FormatError } from '../../base/errors';
import { unsignedOf, type Reader } from '../../base/reader';

const FIRST_PREFIX = 0x8000;

const NUMBERS = new Map<number, readonly [size: number, form: 'signed' | 'unsigned']>([
  [0x8000, [1, 'signed']],
  [0x8001, [2, 'signed']],
  [0x8002, [2, 'unsigned']],
  [0x8003, [4, 'signed']],
  [0x8004, [4, 'unsigned']],
  [0x8005, [4, 'unsigned']],
  [0x8006, [8, 'unsigned']],
  [0x8007, [10, 'unsigned']],
  [0x8008, [16, 'unsigned']],
  [0x8009, [8, 'signed']],
  [0x800a, [8, 'unsigned']],
  [0x8017, [16, 'signed']],
  [0x8018, [16, 'unsigned']],
  [0x801c, [2, 'unsigned']],
]);

/** A number of varying size: a small one is its own prefix. A floating-point number is given as its bits. */
export function readNumeric(reader: Reader): bigint {
  const prefix = reader.u16();
  if (prefix < FIRST_PREFIX) return BigInt(prefix);
  const layout = NUMBERS.get(prefix);
  if (!layout) throw new FormatError(`a number has the unknown form ${hex(prefix)}`);
  const [size, form] = layout;
  const bits = unsignedOf(reader.bytes(size));
  return form === 'signed' ? BigInt.asIntN(size * 8, bits) : bits;
}

/** A size or an offset. */
export function readByteCount(reader: Reader): number {
  const count = Number(readNumeric(reader));
  if (count < 0 || !Number.isSafeInteger(count)) throw new FormatError('a type has an impossible size or offset');
  return count;
}

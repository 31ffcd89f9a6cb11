import { hex, type PointerSize } from '../../../base/address';
import { PRIMITIVE, pointerTo } from '../../primitive-types';
import type { Type, UnknownType } from '../../types';

const NULLPTR = 0x103;
const POINTER_SIZES = new Map<number, PointerSize>([
  [4, 4],
  [6, 8],
]);

const opaque = (name: string, size: number): UnknownType => ({ kind: 'unknown', name, size });

/** By the low byte of the index. */
const SIMPLE_TYPES = new Map<number, Type>([
  [0x00, opaque('<no type>', 0)],
  [0x03, PRIMITIVE.void],
  [0x08, PRIMITIVE.hresult],
  [0x10, PRIMITIVE.signedChar],
  [0x11, PRIMITIVE.short],
  [0x12, PRIMITIVE.long],
  [0x13, PRIMITIVE.int64],
  [0x14, PRIMITIVE.int128],
  [0x20, PRIMITIVE.unsignedChar],
  [0x21, PRIMITIVE.unsignedShort],
  [0x22, PRIMITIVE.unsignedLong],
  [0x23, PRIMITIVE.unsignedInt64],
  [0x24, PRIMITIVE.unsignedInt128],
  [0x30, PRIMITIVE.bool],
  [0x31, { ...PRIMITIVE.bool, name: '__bool16', size: 2 }],
  [0x32, { ...PRIMITIVE.bool, name: '__bool32', size: 4 }],
  [0x33, { ...PRIMITIVE.bool, name: '__bool64', size: 8 }],
  [0x40, PRIMITIVE.float],
  [0x41, PRIMITIVE.double],
  [0x42, PRIMITIVE.extended],
  // clang picks the index by the size, and MinGW pads its 80 bits to 16 bytes.
  [0x43, { ...PRIMITIVE.extended, size: 16 }],
  [0x44, opaque('__float48', 6)],
  [0x45, PRIMITIVE.float],
  [0x46, PRIMITIVE.half],
  [0x50, opaque('_Complex float', 8)],
  [0x51, opaque('_Complex double', 16)],
  [0x52, opaque('_Complex long double', 20)],
  [0x53, opaque('_Complex long double', 32)],
  [0x68, PRIMITIVE.signedChar],
  [0x69, PRIMITIVE.unsignedChar],
  [0x70, PRIMITIVE.char],
  [0x71, PRIMITIVE.wchar],
  [0x72, PRIMITIVE.short],
  [0x73, PRIMITIVE.unsignedShort],
  [0x74, PRIMITIVE.int],
  [0x75, PRIMITIVE.unsigned],
  [0x76, PRIMITIVE.int64],
  [0x77, PRIMITIVE.unsignedInt64],
  [0x78, PRIMITIVE.int128],
  [0x79, PRIMITIVE.unsignedInt128],
  [0x7a, PRIMITIVE.char16],
  [0x7b, PRIMITIVE.char32],
  [0x7c, PRIMITIVE.char8],
]);

/** The indexes from here on have records. */
export const FIRST_RECORD = 0x1000;

export function unknownType(index: number): UnknownType {
  return opaque(`<unknown type ${hex(index)}>`, 0);
}

/** A primitive or a pointer to one, which the index alone describes. */
export function simpleType(index: number, pointerSize: PointerSize): Type {
  if (index === NULLPTR) return pointerTo(PRIMITIVE.void, pointerSize);
  const type = SIMPLE_TYPES.get(index & 0xff) ?? unknownType(index & 0xff);
  if (index >> 8 === 0) return type;
  const size = POINTER_SIZES.get(index >> 8);
  return size ? pointerTo(type, size) : unknownType(index);
}

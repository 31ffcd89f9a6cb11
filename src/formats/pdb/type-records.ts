import { hex } from '../../base/address';
import { FormatError } from '../../base/errors';
import { Reader } from '../../base/reader';
import { readByteCount } from './numeric-leaf';
import type { TypeRecord } from './type-stream';

/** A type that is made from others, which it gives by their indexes. */
export type DerivedRecord =
  | ({ readonly kind: 'modifier'; readonly type: number } & Qualifiers)
  | PointerRecord
  | { readonly kind: 'array'; readonly element: number; readonly size: number }
  | { readonly kind: 'bit field'; readonly type: number; readonly length: number; readonly position: number }
  | FunctionRecord;

export interface Qualifiers {
  readonly isConst: boolean;
  readonly isVolatile: boolean;
}

export interface PointerRecord extends Qualifiers {
  readonly kind: 'pointer';
  readonly form: 'pointer' | 'reference' | 'rvalue reference';
  readonly target: number;
  readonly size: number;
  /** The class, for a pointer to a member. */
  readonly owner: number | undefined;
}

export interface FunctionRecord {
  readonly kind: 'function';
  readonly returns: number;
  /** `self` is 0 for a static method. */
  readonly owner: { readonly type: number; readonly self: number } | undefined;
  readonly argumentList: number;
}

const WHAT = 'a type record';
const LF_ARGLIST = 0x1201;
const POINTER_64 = 0x0c;
const POINTER_MODES = ['pointer', 'reference', 'member', 'member', 'rvalue reference'] as const;

function modifier(type: number, flags: number): DerivedRecord {
  return { kind: 'modifier', type, isConst: (flags & 1) !== 0, isVolatile: (flags & 2) !== 0 };
}

function pointer(reader: Reader): PointerRecord {
  const [target, flags] = [reader.u32(), reader.u32()];
  const mode = POINTER_MODES[(flags >> 5) & 7] ?? 'pointer';
  const common = {
    kind: 'pointer',
    target,
    isVolatile: (flags & 0x200) !== 0,
    isConst: (flags & 0x400) !== 0,
  } as const;
  if (mode === 'member') return { ...common, form: 'pointer', size: (flags >> 13) & 0x3f, owner: reader.u32() };
  // Older compilers leave the size out.
  return { ...common, form: mode, size: (flags & 0x1f) === POINTER_64 ? 8 : 4, owner: undefined };
}

function array(reader: Reader): DerivedRecord {
  return { kind: 'array', element: reader.u32(), size: readByteCount(reader.skip(4)) };
}

const RECORDS = new Map<number, (reader: Reader) => DerivedRecord>([
  [0x1001, (reader) => modifier(reader.u32(), reader.u16())],
  [0x1002, pointer],
  [0x1003, array],
  [
    0x1008,
    (reader) => ({ kind: 'function', returns: reader.u32(), owner: undefined, argumentList: reader.skip(4).u32() }),
  ],
  [
    0x1009,
    (reader) => ({
      kind: 'function',
      returns: reader.u32(),
      owner: { type: reader.u32(), self: reader.u32() },
      argumentList: reader.skip(4).u32(),
    }),
  ],
  [0x1205, (reader) => ({ kind: 'bit field', type: reader.u32(), length: reader.u8(), position: reader.u8() })],
  [0x1503, array],
  // An alias is its type with nothing added.
  [0x150a, (reader) => modifier(reader.u32(), 0)],
]);

/** `undefined` for a record of another kind. */
export function readDerived({ kind, body }: TypeRecord): DerivedRecord | undefined {
  return RECORDS.get(kind)?.(new Reader(body, WHAT));
}

/** Type indexes. A last one of 0 stands for `...`. */
export function readArgumentList({ kind, body }: TypeRecord): number[] {
  if (kind !== LF_ARGLIST) throw new FormatError(`a function's parameters are a record of the kind ${hex(kind)}`);
  const reader = new Reader(body, WHAT);
  const list = reader.bytes(reader.u32() * 4);
  return Array.from({ length: list.length / 4 }, (_, index) => list.readUInt32LE(index * 4));
}

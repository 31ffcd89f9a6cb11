import { hex } from '../../base/address';
import { FormatError } from '../../base/errors';
import { Reader } from '../../base/reader';

export type Arm64Bank = 'x' | 'd' | 'q';

/** A store of neighbouring slots at `offset` from sp, after sp was lowered by `allocates` bytes. */
export interface Arm64Save {
  readonly kind: 'save';
  readonly bank: Arm64Bank;
  readonly registers: readonly number[];
  readonly offset: number;
  readonly allocates: number;
}

/** A record at sp that holds the registers of interrupted code. */
export type Arm64FrameKind = 'trap' | 'machine' | 'context' | 'ec-context';

export type Arm64Code =
  | Arm64Save
  | { readonly kind: 'allocate'; readonly bytes: number }
  /** fp was set `offset` bytes above sp. */
  | { readonly kind: 'set-fp'; readonly offset: number }
  | { readonly kind: 'nop' | 'sign-lr' }
  /** SVE: sizes and offsets are multiples of the vector length, which no record gives. */
  | { readonly kind: 'allocate-scalable' }
  | { readonly kind: 'save-scalable'; readonly register: number }
  | { readonly kind: 'frame'; readonly frame: Arm64FrameKind }
  /** The caller goes on as if interrupted after its call, whose effect on sp is complete. */
  | { readonly kind: 'call-completed' }
  /** The codes that follow belong to the prolog of the function that this fragment is part of. */
  | { readonly kind: 'end-chained' };

export const FP = 29;
export const LR = 30;
export const SLOT_BYTES: Readonly<Record<Arm64Bank, number>> = { x: 8, d: 8, q: 16 };

export function saveAt(bank: Arm64Bank, registers: readonly number[], offset: number): Arm64Save {
  if (registers.some((register) => register > (bank === 'x' ? LR : 31))) {
    throw new FormatError('an unwind code saves a register that does not exist');
  }
  return { kind: 'save', bank, registers, offset, allocates: 0 };
}

export function push(bank: Arm64Bank, registers: readonly number[], allocates: number): Arm64Save {
  return { ...saveAt(bank, registers, 0), allocates };
}

/** `count` bits of `value`, from bit `low` up. */
export function bits(value: number, low: number, count: number): number {
  return (value >>> low) & (2 ** count - 1);
}

const pair = (first: number): number[] => [first, first + 1];
const slots = (value: number, count: number): number => bits(value, 0, count) * 8;

type Decoded = Arm64Code | 'save-next' | 'end';

/** The highest first byte of each code, its length, and its meaning given its bytes as one big-endian number. */
const CODES: readonly (readonly [last: number, bytes: number, decode: (code: number) => Decoded])[] = [
  [0x1f, 1, (code) => ({ kind: 'allocate', bytes: code * 16 })],
  [0x3f, 1, (code) => push('x', pair(19), slots(code, 5))],
  [0x7f, 1, (code) => saveAt('x', pair(FP), slots(code, 6))],
  [0xbf, 1, (code) => push('x', pair(FP), slots(code, 6) + 8)],
  [0xc7, 2, (code) => ({ kind: 'allocate', bytes: bits(code, 0, 11) * 16 })],
  [0xcb, 2, (code) => saveAt('x', pair(19 + bits(code, 6, 4)), slots(code, 6))],
  [0xcf, 2, (code) => push('x', pair(19 + bits(code, 6, 4)), slots(code, 6) + 8)],
  [0xd3, 2, (code) => saveAt('x', [19 + bits(code, 6, 4)], slots(code, 6))],
  [0xd5, 2, (code) => push('x', [19 + bits(code, 5, 4)], slots(code, 5) + 8)],
  [0xd7, 2, (code) => saveAt('x', [19 + 2 * bits(code, 6, 3), LR], slots(code, 6))],
  [0xd9, 2, (code) => saveAt('d', pair(8 + bits(code, 6, 3)), slots(code, 6))],
  [0xdb, 2, (code) => push('d', pair(8 + bits(code, 6, 3)), slots(code, 6) + 8)],
  [0xdd, 2, (code) => saveAt('d', [8 + bits(code, 6, 3)], slots(code, 6))],
  [0xde, 2, (code) => push('d', [8 + bits(code, 5, 3)], slots(code, 5) + 8)],
  [0xdf, 2, () => ({ kind: 'allocate-scalable' })],
  [0xe0, 4, (code) => ({ kind: 'allocate', bytes: bits(code, 0, 24) * 16 })],
  [0xe1, 1, () => ({ kind: 'set-fp', offset: 0 })],
  [0xe2, 2, (code) => ({ kind: 'set-fp', offset: slots(code, 8) })],
  [0xe3, 1, () => ({ kind: 'nop' })],
  [0xe4, 1, () => 'end'],
  [0xe5, 1, () => ({ kind: 'end-chained' })],
  [0xe6, 1, () => 'save-next'],
  [0xe7, 3, saveAnyRegister],
  [0xe8, 1, () => ({ kind: 'frame', frame: 'trap' })],
  [0xe9, 1, () => ({ kind: 'frame', frame: 'machine' })],
  [0xea, 1, () => ({ kind: 'frame', frame: 'context' })],
  [0xeb, 1, () => ({ kind: 'frame', frame: 'ec-context' })],
  [0xec, 1, () => ({ kind: 'call-completed' })],
  [0xf7, 1, reserved],
  // Windows passes over these, so that they can be given a meaning later.
  [0xf8, 2, () => ({ kind: 'nop' })],
  [0xf9, 3, () => ({ kind: 'nop' })],
  [0xfa, 4, () => ({ kind: 'nop' })],
  [0xfb, 5, () => ({ kind: 'nop' })],
  [0xfc, 1, () => ({ kind: 'sign-lr' })],
];
const SHORT_NOP: (typeof CODES)[number] = [0xff, 1, () => ({ kind: 'nop' })];

function reserved(code: number): never {
  throw new FormatError(`the unwind code ${hex(code)} is not known`);
}

function saveAnyRegister(code: number): Arm64Code {
  if (bits(code, 15, 1)) reserved(code);
  const bank = (['x', 'd', 'q'] as const)[bits(code, 6, 2)];
  if (!bank) return bits(code, 12, 1) ? { kind: 'nop' } : { kind: 'save-scalable', register: 8 + bits(code, 8, 4) };
  const registers = bits(code, 14, 1) ? pair(bits(code, 8, 5)) : [bits(code, 8, 5)];
  const units = bits(code, 0, 6);
  if (bits(code, 13, 1)) return push(bank, registers, (units + 1) * 16);
  return saveAt(bank, registers, units * (registers.length === 2 ? 16 : SLOT_BYTES[bank]));
}

/** The codes from `index` up to `end`, in the order in which they are undone. */
export function readArm64Codes(pool: Buffer, index: number): Arm64Code[] {
  const reader = new Reader(pool, 'a list of unwind codes', index);
  if (index > pool.length) throw new FormatError('an epilog starts past the unwind codes');
  const codes: Arm64Code[] = [];
  let nextPairs = 0;
  while (reader.remaining > 0) {
    const first = reader.u8();
    const [, length, decode] = CODES.find(([last]) => first <= last) ?? SHORT_NOP;
    const code = decode(reader.bytes(length - 1).reduce((value, byte) => value * 256 + byte, first));
    if (code === 'end') break;
    if (code === 'save-next') {
      nextPairs++;
      continue;
    }
    for (; nextPairs > 0; nextPairs--) codes.push(pairAfter(code, nextPairs));
    codes.push(code);
  }
  if (nextPairs > 0) throw strayNextPair();
  return codes;
}

/** `save_next` stores the next two registers in the next two slots, and is listed ahead of the pair that it extends. */
function pairAfter(code: Arm64Code, distance: number): Arm64Save {
  if (code.kind !== 'save' || code.registers.length !== 2) throw strayNextPair();
  const registers = code.registers.map((register) => register + 2 * distance);
  return saveAt(code.bank, registers, code.offset + 2 * distance * SLOT_BYTES[code.bank]);
}

function strayNextPair(): FormatError {
  return new FormatError('an unwind code saves the next pair of registers where there is no first');
}

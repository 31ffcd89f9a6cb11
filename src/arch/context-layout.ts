import { hex } from '../base/address';
import { FormatError } from '../base/errors';
import { Reader, unsignedOf } from '../base/reader';
import type { RegisterDescription, RegisterGroup } from './cpu';

/** A register and its place in a thread context. */
export interface Slot extends RegisterDescription {
  readonly offset: number;
  /** The context flag that calls this register valid. */
  readonly part: number;
}

export interface ContextLayout {
  readonly cpuName: string;
  readonly flagsOffset: number;
  /** The flag that names the CPU. */
  readonly cpuFlag: number;
  /** The bytes up to the last general register. Writers may leave out what follows. */
  readonly smallestSize: number;
  readonly slots: readonly Slot[];
}

export const CONTROL = 0x1;
export const INTEGER = 0x2;

const CPU_FLAGS = 0x00ff0000;
const PART_FLAGS = 0xff;

export function slot(name: string, group: RegisterGroup, bits: number, offset: number, part: number): Slot {
  return { name, group, bits, offset, part };
}

/** Registers numbered from 0, each `stride` bytes after the last. `first` is named without its number. */
export function numbered(first: Slot, count: number, stride: number): Slot[] {
  return Array.from({ length: count }, (_, index) => ({
    ...first,
    name: `${first.name}${index}`,
    offset: first.offset + index * stride,
  }));
}

export function withFlags(register: Slot, bits: Readonly<Record<string, number>>): Slot {
  return { ...register, flags: Object.entries(bits).map(([name, bit]) => ({ name, bit })) };
}

/** The flags that say which parts of the context are valid. */
export function validParts(bytes: Buffer, layout: ContextLayout): number {
  if (bytes.length < layout.smallestSize) throw new FormatError(`the ${layout.cpuName} context is cut short`);
  const flags = new Reader(bytes, 'the context', layout.flagsOffset).u32();
  if ((flags & CPU_FLAGS) !== 0 && (flags & layout.cpuFlag) === 0) {
    throw new FormatError(`the context is not of an ${layout.cpuName} thread (its flags are ${hex(flags)})`);
  }
  // Breakpad on macOS fills in the general registers and names no part.
  return flags & PART_FLAGS || CONTROL | INTEGER;
}

export function readRegisters(bytes: Buffer, layout: ContextLayout): Map<string, bigint> {
  const parts = validParts(bytes, layout);
  const registers = new Map<string, bigint>();
  for (const { name, bits, offset, part } of layout.slots) {
    const end = offset + bits / 8;
    if ((parts & part) !== 0 && end <= bytes.length) registers.set(name, unsignedOf(bytes.subarray(offset, end)));
  }
  return registers;
}

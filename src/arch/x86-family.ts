import { unsignedOf } from '../base/reader';
import { readRegisters, validParts, type ContextLayout } from './context-layout';
import type { RegisterDescription, Registers } from './cpu';

export const SEGMENTS = 0x4;
export const FLOATING_POINT = 0x8;

export const EFLAGS_BITS = { cf: 0, pf: 2, af: 4, zf: 6, sf: 7, tf: 8, if: 9, df: 10, of: 11 };

const XSTATE = 0x40;
const CONTEXT_EX_SIZE = 24;
const XSAVE_HEADER_SIZE = 64;
const AVX = 1n << 2n;
const COMPACTED = 1n << 63n;
const HALF_SIZE = 16;

export interface XsaveLayout extends ContextLayout {
  /** The size of the plain context, which a `CONTEXT_EX` may follow. */
  readonly legacySize: number;
  readonly vectorCount: number;
}

export function describeRegisters(layout: XsaveLayout): RegisterDescription[] {
  const wide = Array.from({ length: layout.vectorCount }, (_, index) => `ymm${index}`);
  return [...layout.slots, ...wide.map((name) => ({ name, bits: 256, group: 'vector' as const }))];
}

export function readWithXsave(bytes: Buffer, layout: XsaveLayout): Map<string, bigint> {
  const registers = readRegisters(bytes, layout);
  const upper = (validParts(bytes, layout) & XSTATE) === 0 ? undefined : upperHalves(bytes, layout);
  for (let index = 0; upper && index < layout.vectorCount; index++) {
    const low = registers.get(`xmm${index}`);
    const high = unsignedOf(upper.subarray(index * HALF_SIZE, (index + 1) * HALF_SIZE));
    if (low !== undefined) registers.set(`ymm${index}`, (high << 128n) | low);
  }
  return registers;
}

/** Whether an x64 thread was running 32-bit code. */
export function isCompatibilityMode(registers: Registers): boolean {
  return registers.get('cs') === 0x23n;
}

/** AVX is the first part after the XSAVE header, in the standard format and in the compacted one. */
function upperHalves(bytes: Buffer, { legacySize, vectorCount }: XsaveLayout): Buffer | undefined {
  if (bytes.length < legacySize + CONTEXT_EX_SIZE) return undefined;
  const offset = bytes.readInt32LE(legacySize + 16);
  if (offset < CONTEXT_EX_SIZE) return undefined;
  const area = bytes.subarray(legacySize + offset, legacySize + offset + bytes.readUInt32LE(legacySize + 20));
  const size = vectorCount * HALF_SIZE;
  if (area.length < XSAVE_HEADER_SIZE + size) return undefined;
  const stored = area.readBigUInt64LE(8);
  if ((stored & COMPACTED) !== 0n && (stored & AVX) === 0n) return undefined;
  // The CPU does not write a part that is in its initial state, so the bytes there are stale.
  return (area.readBigUInt64LE(0) & AVX) === 0n ? Buffer.alloc(size) : area.subarray(XSAVE_HEADER_SIZE);
}

import { Reader } from '../base/reader';
import { CONTROL, INTEGER, numbered, readRegisters, slot, withFlags } from './context-layout';
import type { ContextLayout, Slot } from './context-layout';
import type { Cpu, Registers } from './cpu';

const FLOATING_POINT = 0x4;
const CPSR_BITS = { n: 31, z: 30, c: 29, v: 28 };

function generalSlots(control: number): Slot[] {
  return [
    ...numbered(slot('x', 'general', 64, 8, INTEGER), 29, 8),
    slot('fp', 'general', 64, 240, control),
    slot('lr', 'general', 64, 248, control),
    slot('sp', 'general', 64, 256, control),
    slot('pc', 'general', 64, 264, control),
  ];
}

const MICROSOFT: ContextLayout = {
  cpuName: 'ARM64',
  flagsOffset: 0,
  cpuFlag: 0x400000,
  smallestSize: 272,
  slots: [
    ...generalSlots(CONTROL),
    withFlags(slot('cpsr', 'flags', 32, 4, CONTROL), CPSR_BITS),
    slot('fpcr', 'float', 32, 784, FLOATING_POINT),
    slot('fpsr', 'float', 32, 788, FLOATING_POINT),
    ...numbered(slot('v', 'vector', 128, 272, FLOATING_POINT), 32, 16),
  ],
};

/** Breakpad's layout from before Windows had one. It has no control part. */
const BREAKPAD: ContextLayout = {
  cpuName: 'ARM64',
  flagsOffset: 0,
  cpuFlag: 0x80000000,
  smallestSize: 276,
  slots: [
    ...generalSlots(INTEGER),
    slot('cpsr', 'flags', 32, 272, INTEGER),
    slot('fpsr', 'float', 32, 276, FLOATING_POINT),
    slot('fpcr', 'float', 32, 280, FLOATING_POINT),
    ...numbered(slot('v', 'vector', 128, 284, FLOATING_POINT), 32, 16),
  ],
};

function parseContext(bytes: Buffer): Registers {
  const flags = new Reader(bytes, 'the ARM64 context').u32();
  // Windows uses Breakpad's bit too, to report that the thread is in a system call or an exception.
  const isBreakpad = (flags & MICROSOFT.cpuFlag) === 0 && (flags & BREAKPAD.cpuFlag) !== 0;
  return isBreakpad ? parseBreakpadContext(bytes) : readRegisters(bytes, MICROSOFT);
}

/** On Apple's systems Breakpad calls the floating-point part valid, and leaves it blank. */
function parseBreakpadContext(bytes: Buffer): Registers {
  const isBlank = bytes.subarray(BREAKPAD.smallestSize).every((byte) => byte === 0);
  return readRegisters(isBlank ? bytes.subarray(0, BREAKPAD.smallestSize) : bytes, BREAKPAD);
}

export const ARM64: Cpu = {
  name: 'arm64',
  pointerSize: 8,
  pc: 'pc',
  sp: 'sp',
  fp: 'fp',
  registers: MICROSOFT.slots,
  parseContext,
};

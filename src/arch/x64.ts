import { CONTROL, INTEGER, numbered, slot, withFlags } from './context-layout';
import type { Cpu, Registers } from './cpu';
import { describeRegisters, EFLAGS_BITS, FLOATING_POINT, readWithXsave, SEGMENTS } from './x86-family';
import type { XsaveLayout } from './x86-family';

const FXSAVE = 256;
const SAVED_MXCSR = FXSAVE + 24;

const LAYOUT: XsaveLayout = {
  cpuName: 'x64',
  flagsOffset: 48,
  cpuFlag: 0x100000,
  smallestSize: FXSAVE,
  legacySize: 1232,
  vectorCount: 16,
  slots: [
    slot('rax', 'general', 64, 120, INTEGER),
    slot('rbx', 'general', 64, 144, INTEGER),
    slot('rcx', 'general', 64, 128, INTEGER),
    slot('rdx', 'general', 64, 136, INTEGER),
    slot('rsi', 'general', 64, 168, INTEGER),
    slot('rdi', 'general', 64, 176, INTEGER),
    slot('rip', 'general', 64, 248, CONTROL),
    slot('rsp', 'general', 64, 152, CONTROL),
    slot('rbp', 'general', 64, 160, INTEGER),
    ...numbered(slot('r', 'general', 64, 120, INTEGER), 16, 8).slice(8),
    withFlags(slot('eflags', 'flags', 32, 68, CONTROL), EFLAGS_BITS),
    slot('cs', 'segment', 16, 56, CONTROL),
    slot('ss', 'segment', 16, 66, CONTROL),
    slot('ds', 'segment', 16, 58, SEGMENTS),
    slot('es', 'segment', 16, 60, SEGMENTS),
    slot('fs', 'segment', 16, 62, SEGMENTS),
    slot('gs', 'segment', 16, 64, SEGMENTS),
    ...numbered(slot('st', 'float', 80, FXSAVE + 32, FLOATING_POINT), 8, 16),
    slot('fpcw', 'float', 16, FXSAVE, FLOATING_POINT),
    slot('fpsw', 'float', 16, FXSAVE + 2, FLOATING_POINT),
    slot('fptw', 'float', 8, FXSAVE + 4, FLOATING_POINT),
    slot('mxcsr', 'float', 32, 52, FLOATING_POINT),
    ...numbered(slot('xmm', 'vector', 128, FXSAVE + 160, FLOATING_POINT), 16, 16),
  ],
};

function parseContext(bytes: Buffer): Registers {
  const registers = readWithXsave(bytes, LAYOUT);
  // The context has room for MXCSR twice, and Breakpad on Linux fills in only the second.
  if (registers.get('mxcsr') === 0n && bytes.length >= SAVED_MXCSR + 4) {
    registers.set('mxcsr', BigInt(bytes.readUInt32LE(SAVED_MXCSR)));
  }
  return registers;
}

export const X64: Cpu = {
  name: 'x64',
  pointerSize: 8,
  pc: 'rip',
  sp: 'rsp',
  fp: 'rbp',
  registers: describeRegisters(LAYOUT),
  parseContext,
};

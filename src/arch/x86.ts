import { CONTROL, INTEGER, numbered, slot, withFlags } from './context-layout';
import type { Cpu } from './cpu';
import { describeRegisters, EFLAGS_BITS, FLOATING_POINT, readWithXsave, SEGMENTS } from './x86-family';
import type { XsaveLayout } from './x86-family';

export const X86_CONTEXT_SIZE = 716;

const EXTENDED = 0x20;
const FXSAVE = 204;

const LAYOUT: XsaveLayout = {
  cpuName: 'x86',
  flagsOffset: 0,
  cpuFlag: 0x10000,
  smallestSize: FXSAVE,
  legacySize: X86_CONTEXT_SIZE,
  vectorCount: 8,
  slots: [
    slot('eax', 'general', 32, 176, INTEGER),
    slot('ebx', 'general', 32, 164, INTEGER),
    slot('ecx', 'general', 32, 172, INTEGER),
    slot('edx', 'general', 32, 168, INTEGER),
    slot('esi', 'general', 32, 160, INTEGER),
    slot('edi', 'general', 32, 156, INTEGER),
    slot('eip', 'general', 32, 184, CONTROL),
    slot('esp', 'general', 32, 196, CONTROL),
    slot('ebp', 'general', 32, 180, CONTROL),
    withFlags(slot('eflags', 'flags', 32, 192, CONTROL), EFLAGS_BITS),
    slot('cs', 'segment', 16, 188, CONTROL),
    slot('ss', 'segment', 16, 200, CONTROL),
    slot('ds', 'segment', 16, 152, SEGMENTS),
    slot('es', 'segment', 16, 148, SEGMENTS),
    slot('fs', 'segment', 16, 144, SEGMENTS),
    slot('gs', 'segment', 16, 140, SEGMENTS),
    ...numbered(slot('st', 'float', 80, 56, FLOATING_POINT), 8, 10),
    slot('fpcw', 'float', 16, 28, FLOATING_POINT),
    slot('fpsw', 'float', 16, 32, FLOATING_POINT),
    slot('fptw', 'float', 16, 36, FLOATING_POINT),
    slot('mxcsr', 'float', 32, FXSAVE + 24, EXTENDED),
    ...numbered(slot('xmm', 'vector', 128, FXSAVE + 160, EXTENDED), 8, 16),
  ],
};

export const X86: Cpu = {
  name: 'x86',
  pointerSize: 4,
  pc: 'eip',
  sp: 'esp',
  fp: 'ebp',
  registers: describeRegisters(LAYOUT),
  parseContext: (bytes) => readWithXsave(bytes, LAYOUT),
};

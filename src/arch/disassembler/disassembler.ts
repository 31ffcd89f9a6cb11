import { memoize } from '../../base/memo';
import type { CpuName } from '../cpu';
import { loadArm64Disassembler } from './arm64';
import type { Disassembler } from './instruction';
import { loadX86Disassembler } from './x86';

export type { Disassembler, Instruction, NameOf } from './instruction';

const LOADERS: Record<CpuName, () => Disassembler | Promise<Disassembler>> = {
  x86: () => loadX86Disassembler(32),
  x64: () => loadX86Disassembler(64),
  arm64: loadArm64Disassembler,
};

/** Loads the CPU's decoder on first use, and keeps it for the life of the process. */
export const disassemblerFor: (cpu: CpuName) => Promise<Disassembler> = memoize(async (cpu: CpuName) => LOADERS[cpu]());

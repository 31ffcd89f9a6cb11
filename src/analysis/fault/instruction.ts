import type { CpuName } from '../../arch/cpu';
import { arm64Effects } from '../../arch/disassembler/arm64-effects';
import { disassemblerFor } from '../../arch/disassembler/disassembler';
import type { Effects, MemoryOperand } from '../../arch/disassembler/effects';
import { LONGEST_X86_INSTRUCTION, type Instruction } from '../../arch/disassembler/instruction';
import { x86Effects } from '../../arch/disassembler/x86-effects';
import type { Address } from '../../base/address';
import { wrapAddress } from '../../values/value';
import type { Crash } from '../crash';

export interface Decoded extends Effects {
  readonly text: string;
  readonly end: Address;
}

const EFFECTS: Record<CpuName, (instruction: Instruction) => Effects> = {
  x86: (instruction) => x86Effects(instruction, 32),
  x64: (instruction) => x86Effects(instruction, 64),
  arm64: arm64Effects,
};

export function registerOf({ exception, frames }: Crash, name: string | undefined): bigint | undefined {
  return name === undefined ? undefined : (exception?.context ?? frames[0]?.physical.registers)?.get(name);
}

/** `undefined` where neither the dump nor the binary has the code. */
export async function decodeAt({ target }: Crash, address: Address | undefined): Promise<Decoded | undefined> {
  if (address === undefined) return undefined;
  const bytes = target.memory.read(address, LONGEST_X86_INSTRUCTION);
  if (bytes.length === 0) return undefined;
  const instruction = (await disassemblerFor(target.cpu.name)).decode(bytes, address, () => undefined);
  return (
    instruction && {
      ...EFFECTS[target.cpu.name](instruction),
      text: `${instruction.mnemonic} ${instruction.operands}`.trim(),
      end: address + BigInt(instruction.bytes.length),
    }
  );
}

export function faultingInstruction(crash: Crash): Promise<Decoded | undefined> {
  return decodeAt(crash, registerOf(crash, crash.target.cpu.pc));
}

export function addressOfOperand(crash: Crash, operand: MemoryOperand): Address | undefined {
  const [base, index] = [operand.base, operand.index].map((name) => (name ? registerOf(crash, name) : 0n));
  if (base === undefined || index === undefined) return undefined;
  return wrapAddress(base + index * operand.scale + operand.displacement, crash.process);
}

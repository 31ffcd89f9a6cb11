import { hex, type Address } from '../../../base/address';
import type { Crash } from '../../crash';
import { registerOf } from '../../fault/instruction';
import { isCanonical, memoryRule, type MemoryFault } from '../../fault/memory-fault';
import { whereBlamed } from '../../wording';

export const smashedReturn = memoryRule((fault, crash) => {
  const address = fault.access === 'execute' ? returnedTo(fault, crash) : refusedReturn(fault, crash);
  if (address === undefined) return undefined;
  // Once the return has happened, no frame is that of the function which made it.
  const where = fault.access === 'execute' ? '' : whereBlamed(crash);
  return {
    kind: 'buffer-overrun',
    summary: `A return address on the stack was overwritten${where}.`,
    evidence: [`The function returns to ${hex(address)}, which is not code.`],
    confidence: 'likely',
  };
});

/** x64 faults at the `ret` itself if the address is not canonical. */
function refusedReturn({ address, instruction }: MemoryFault, crash: Crash): Address | undefined {
  const [top] = crash.frames;
  if (address !== undefined || !top) return undefined;
  const isReturn = instruction ? instruction.flow === 'return' : top.place?.function()?.end === top.physical.pc + 1n;
  const slot = isReturn ? crash.target.memory.unsigned(top.physical.sp, crash.target.cpu.pointerSize) : undefined;
  return slot === undefined || isCanonical(slot) ? undefined : slot;
}

/** A call leaves its return address on top of the stack. A return leaves its target just below. */
function returnedTo({ address }: MemoryFault, crash: Crash): Address | undefined {
  const { cpu, memory } = crash.target;
  const sp = registerOf(crash, cpu.sp);
  if (address === undefined || sp === undefined) return undefined;
  if (cpu.name === 'arm64') return registerOf(crash, 'lr') === address ? address : undefined;
  const top = memory.unsigned(sp, cpu.pointerSize);
  if (top === undefined || (crash.target.moduleAt(top) && crash.placeAt(top)?.isCode() !== false)) return undefined;
  const popped = memory.unsigned(sp - BigInt(cpu.pointerSize), cpu.pointerSize);
  const isFilled = address !== 0n && (top === address || registerOf(crash, cpu.fp) === address);
  return popped === address || isFilled ? address : undefined;
}

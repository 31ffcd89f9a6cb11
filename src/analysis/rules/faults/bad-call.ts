import { hex, type Address } from '../../../base/address';
import { isUsers } from '../../blame';
import type { Finding } from '../../cause';
import type { Crash } from '../../crash';
import { culpritOf } from '../../fault/culprit';
import { fillNear } from '../../fault/fills';
import { addressOfOperand, decodeAt, registerOf, type Decoded } from '../../fault/instruction';
import { isCanonical, memoryRule, type MemoryFault } from '../../fault/memory-fault';
import { accessEvidence } from '../../fault/words';
import { whereBlamed } from '../../wording';

const LOOK_AHEAD = 6;

export const badCall = memoryRule(async (fault, crash) => {
  const target = fault.access === 'execute' ? fault.address : refusedTarget(fault, crash);
  return target === undefined ? badTable(fault, crash) : badTarget(target, fault, crash);
});

async function badTarget(address: Address, fault: MemoryFault, whole: Crash): Promise<Finding> {
  // Nothing has run at the target, whatever symbol is there.
  const blamed = whole.frames.find((frame) => frame.physical.pc !== address && isUsers(frame));
  const crash = { ...whole, blamed };
  const { name, evidence } = await culpritOf(address, { ...fault, address, access: 'execute' }, crash);
  const fill = fillNear(address);
  const isData = crash.target.regionAt(address)?.readable ?? crash.target.moduleAt(address) !== undefined;
  const other = isData ? `data at ${hex(address)}` : `the bad address ${hex(address)}`;
  const target = address === 0n ? 'a null address' : other;
  return {
    kind: fill?.kind ?? 'bad-call-target',
    summary: `A call${name === undefined ? '' : ` through \`${name}\``} went to ${target}${whereBlamed(crash)}.`,
    evidence: [...accessEvidence(fault), ...(fill ? [`The target is ${fill.text}.`] : []), ...evidence],
    confidence: fill ? 'likely' : 'certain',
    ...(blamed && { blamed }),
  };
}

/** x64 faults at the call itself if the target is not canonical. */
function refusedTarget({ address, instruction }: MemoryFault, crash: Crash): Address | undefined {
  if (address !== undefined || instruction?.flow !== 'indirect') return undefined;
  const operand = instruction.memory.find(({ access }) => access === 'read');
  const slot = operand && addressOfOperand(crash, operand);
  const target = slot === undefined ? registerOf(crash, instruction.register) : crash.target.memory.unsigned(slot, 8);
  return target === undefined || isCanonical(target) ? undefined : target;
}

async function badTable(fault: MemoryFault, crash: Crash): Promise<Finding | undefined> {
  const { instruction, operand, base } = fault;
  if (!instruction || base === undefined || operand?.access !== 'read' || operand.index !== undefined) return undefined;
  if (!(await loadsCallTarget(instruction, crash))) return undefined;
  // No variable holds a vtable's address: this is a bad pointer to a struct of function pointers.
  if ((await culpritOf(base, fault, crash)).name !== undefined) return undefined;
  const fill = fillNear(base);
  const value = base === 0n ? 'null' : (fill?.text ?? `the bad address ${hex(base)}`);
  return {
    kind: fill?.kind ?? 'bad-call-target',
    summary: `A call${whereBlamed(crash)} went through a vtable or other table of functions whose pointer is ${value}.`,
    evidence: accessEvidence(fault),
    confidence: 'likely',
  };
}

/** Whether the next use of what `load` reads is to call it. Control Flow Guard's dispatcher calls rax. */
async function loadsCallTarget(load: Decoded, crash: Crash): Promise<boolean> {
  if (load.flow === 'indirect') return true;
  const { register } = load;
  if (register === undefined) return false;
  let next = await decodeAt(crash, load.end);
  for (let count = 0; next?.flow === 'next' && count < LOOK_AHEAD; count++) {
    if (next.registers.includes(register)) return false;
    next = await decodeAt(crash, next.end);
  }
  if (next?.flow !== 'indirect') return false;
  const isDispatch = register === 'rax' && next.memory.some(({ base, index }) => !base && !index);
  return next.register === register || isDispatch;
}

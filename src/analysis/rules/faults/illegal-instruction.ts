import { hex } from '../../../base/address';
import type { Finding, Rule } from '../../cause';
import { faultingInstruction, type Decoded } from '../../fault/instruction';
import { memoryFaultOf } from '../../fault/memory-fault';
import { whereBlamed } from '../../wording';

const ILLEGAL = /^(?:0xc000001d|0xc0000096|SIGILL(?:$| \/ ILL_)|EXC_BAD_INSTRUCTION)/;
const PRIVILEGED = '0xc0000096';

export const illegalInstruction: Rule = async (crash) => {
  const code = crash.description?.code ?? '';
  // Linux and macOS report a privileged instruction as a bad access with no address.
  const fault = await memoryFaultOf(crash);
  if (!ILLEGAL.test(code) && !(fault?.isReported === false && fault.instruction?.isPrivileged)) return undefined;
  const [top] = crash.frames;
  if (top?.place?.isCode() === false && crash.target.regionAt(top.physical.pc)?.executable !== true) {
    return {
      kind: 'bad-call-target',
      summary: `Data in ${top.place.module.fileName} was run as code.`,
      evidence: [`The illegal instruction at ${hex(top.physical.pc)} is in no code section.`],
      confidence: 'likely',
    };
  }
  const instruction = await faultingInstruction(crash);
  const { summary, ...advice } = explain(instruction, code);
  return {
    kind: 'illegal-instruction',
    summary: `${summary}${whereBlamed(crash)}.`,
    evidence: [instruction ? `The instruction is \`${instruction.text}\`.` : `The exception is ${code}.`],
    confidence: 'certain',
    ...advice,
  };
};

function explain(instruction: Decoded | undefined, code: string): Pick<Finding, 'summary' | 'fix'> {
  if (instruction && /^ud[012f]\b/.test(instruction.text)) {
    return {
      summary: 'A deliberate trap was reached',
      fix: 'Compilers put this at a failed check, at unreachable code and after a missing `return`. Find which it is.',
    };
  }
  if (code === PRIVILEGED || instruction?.isPrivileged) {
    return {
      summary: 'An instruction that only the kernel may run was reached',
      fix: 'Remove the instruction, or find the bad jump that led into the middle of other code.',
    };
  }
  if (instruction?.extension === undefined) return { summary: 'The CPU met an illegal instruction' };
  return {
    summary: `The CPU refused an instruction that needs ${instruction.extension}`,
    fix: `Test for ${instruction.extension} before using it, or build for older CPUs.`,
  };
}

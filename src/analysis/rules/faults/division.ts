import { addressOf } from '../../../values/value';
import type { Rule } from '../../cause';
import type { Crash } from '../../crash';
import { addressOfOperand, faultingInstruction, registerOf, type Decoded } from '../../fault/instruction';
import { isInRegister, scalarsOf } from '../../fault/variables';
import { whereBlamed } from '../../wording';

/** Windows tells these two apart. To Linux and macOS, a quotient that is too large is a division by zero too. */
const BY_ZERO = /^0xc0000094$|FPE_INTDIV$|EXC_I386_DIV$/;
const OVERFLOW = '0xc0000095';
const FLOAT_BY_ZERO = /^0xc000008e$|FPE_FLTDIV$|EXC_ARM_FP_DZ$/;

export const division: Rule = async (crash) => {
  const code = crash.description?.code ?? '';
  const [kind, where] = ['divide-by-zero' as const, whereBlamed(crash)];
  if (FLOAT_BY_ZERO.test(code)) {
    const evidence = ['The program had turned this floating-point exception on.'];
    return { kind, summary: `A floating-point number was divided by zero${where}.`, evidence, confidence: 'certain' };
  }
  if (!BY_ZERO.test(code) && code !== OVERFLOW && code !== 'SIGFPE') return undefined;
  const instruction = await faultingInstruction(crash);
  const divisor = instruction && divisorOf(instruction, crash);
  if (!BY_ZERO.test(code) && instruction?.divisorSize === undefined) return undefined;
  const evidence = [instruction ? `The instruction is \`${instruction.text}\`.` : `The exception is ${code}.`];
  const name = instruction && (await divisorName(instruction, crash));
  if (code === OVERFLOW || (divisor ?? 0n) !== 0n) {
    const what = divisor === -1n ? 'The lowest integer was divided by -1' : 'An integer was divided';
    return {
      kind,
      summary: `${what}${name === undefined ? '' : ` (\`${name}\`)`}${where}, and the quotient does not fit.`,
      evidence: [...evidence, 'The divisor is not zero, but the CPU raises the same fault.'],
      confidence: 'certain',
      fix: 'Test for the lowest integer and -1 first, or divide in a wider type.',
    };
  }
  const summary = name === undefined ? 'An integer was divided by zero' : `The divisor \`${name}\` is zero`;
  const isSure = divisor === 0n || crash.target.system.family === 'windows';
  return { kind, summary: `${summary}${where}.`, evidence, confidence: isSure ? 'certain' : 'likely' };
};

function divisorOf({ divisorSize, register, memory: [operand] }: Decoded, crash: Crash): bigint | undefined {
  if (divisorSize === undefined) return undefined;
  const address = operand && addressOfOperand(crash, operand);
  const value =
    address === undefined ? registerOf(crash, register) : crash.target.memory.unsigned(address, divisorSize);
  return value === undefined ? undefined : BigInt.asIntN(divisorSize * 8, value);
}

/** Only a variable that lies where the instruction reads: many others may be zero too. */
async function divisorName({ divisorSize, register, memory }: Decoded, crash: Crash): Promise<string | undefined> {
  const { blamed, frames } = crash;
  if (divisorSize === undefined || !blamed || blamed.physical !== frames[0]?.physical) return undefined;
  const address = memory[0] && addressOfOperand(crash, memory[0]);
  return (await scalarsOf(blamed, crash)).find(
    (one) =>
      one.value.doubt === undefined &&
      (address === undefined ? isInRegister(one, register, blamed, crash) : addressOf(one.value) === address),
  )?.name;
}

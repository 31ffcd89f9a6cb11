import type { Registers } from '../../../arch/cpu';
import { InputError } from '../../../base/errors';
import type { Stack } from '../../../session/stack';
import type { Invocation } from '../../command';
import { formatPointer } from '../../format';
import { frameBase } from './frame-rows';

export interface GivenStack {
  readonly stack: Stack;
  readonly count: bigint | undefined;
}

/** The stack that the numbers after `k =` describe. */
export async function stackFromGiven(invocation: Invocation, numbers: readonly bigint[]): Promise<GivenStack> {
  const { session, position, signal } = invocation;
  const { cpu } = session.target;
  const isX86 = cpu.name === 'x86';
  const names = isX86 ? [cpu.fp, cpu.sp, cpu.pc] : [cpu.sp, cpu.pc];
  const form = isX86
    ? 'Write k = BASE [COUNT], or k = BASE STACK INSTRUCTION [COUNT].'
    : 'Write k = STACK [COUNT], or k = STACK INSTRUCTION COUNT.';
  const [first] = numbers;
  if (first === undefined || numbers.length > names.length + 1) {
    throw new InputError(`k = takes 1 to ${names.length + 1} numbers.`, form);
  }
  const givenCount = numbers.length <= 2 ? 1 : names.length;
  const count = numbers[givenCount];
  if (count !== undefined && session.target.moduleAt(count)) {
    throw new InputError(`${formatPointer(session, count)} is an address, where the count of frames belongs.`, form);
  }
  if (isX86 && givenCount === 1) return { stack: await throughBase(invocation, first), count };
  const given = new Map(names.slice(0, givenCount).map((name, index) => [name, numbers[index] ?? first]));
  const current: Registers = (await position.stack.frames(1, signal))[0]?.physical.registers ?? new Map();
  // The thread's other registers say nothing of another place in the code.
  const isElsewhere = given.has(cpu.pc) && given.get(cpu.pc) !== current.get(cpu.pc);
  const stack = session.stackFrom(position.stack.thread, isElsewhere ? given : new Map([...current, ...given]));
  return { stack, count };
}

/** WinDbg names any frame after the current function. Whose it is cannot be known, but its caller can. */
async function throughBase({ session, position: { stack }, signal, print }: Invocation, base: bigint): Promise<Stack> {
  const [top] = await stack.frames(1, signal);
  await stack.frames((top?.inlineDepth ?? 0) + 2, signal);
  if (top && frameBase(session, stack, top) === base) return stack;
  const { cpu, memory } = session.target;
  const [fp, pc] = [memory.unsigned(base, 4), memory.unsigned(base + 4n, 4)];
  const place = formatPointer(session, base);
  if (fp === undefined || pc === undefined) {
    throw new InputError(`The memory at ${place} is not in the dump.`, 'Give the address of a saved EBP on the stack.');
  }
  print(`(The current function's frame is not at ${place}, so this starts where that frame returns to.)`);
  return session.stackFrom(
    stack.thread,
    new Map([
      [cpu.fp, fp],
      [cpu.sp, base + 8n],
      [cpu.pc, pc],
    ]),
  );
}

import type { CpuName, Registers } from '../../../arch/cpu';
import { X86_CONTEXT_SIZE } from '../../../arch/x86';
import type { Address } from '../../../base/address';
import { InputError } from '../../../base/errors';
import type { Session } from '../../../session/session';
import type { Command, Invocation } from '../../command';
import { formatPointer } from '../../format';
import { Arguments } from '../../masm/arguments';
import { MissingData } from '../../missing-data';
import { isMinusOne } from './exception-record';
import { moveTo, printCurrentFrame } from './frame';
import { printContext } from './register-layout';

/** The size of a `CONTEXT`, and where its flags are and which of them names the CPU. */
const CONTEXTS: Readonly<Record<CpuName, { size: number; flagsOffset: number; cpuFlag: number }>> = {
  x86: { size: X86_CONTEXT_SIZE, flagsOffset: 0, cpuFlag: 0x10000 },
  x64: { size: 1232, flagsOffset: 48, cpuFlag: 0x100000 },
  arm64: { size: 912, flagsOffset: 0, cpuFlag: 0x400000 },
};

export const exceptionContext: Command = {
  names: ['.ecxr', '.excr'],
  usage: '.ecxr',
  summary: 'Go to the exception, and show its registers',
  async run(invocation) {
    if (invocation.args !== '') throw new InputError(`${invocation.name} takes no arguments.`, 'Write .cxr ADDRESS.');
    await goToException(invocation);
  },
};

export const setContext: Command = {
  names: ['.cxr'],
  usage: '.cxr [ADDRESS]',
  summary: "Use the registers of the CONTEXT at an address, or the thread's own from when the dump was written",
  async run(invocation) {
    const { session, position } = invocation;
    const option = /^\/\w*/.exec(invocation.args)?.[0];
    if (option) throw new InputError(`.cxr has no option ${option} here.`, 'Write .cxr ADDRESS.');
    const args = await Arguments.of(invocation);
    const address = args.optionalExpression();
    args.end();
    if (address === undefined) return resetContext(invocation);
    if (isMinusOne(session, address)) return goToException(invocation);
    const stack = session.stackFrom(position.stack.thread, contextAt(session, address));
    await printContext(moveTo(invocation, { stack, frameIndex: 0 }));
  },
};

async function goToException(invocation: Invocation): Promise<void> {
  const { session, position, print } = invocation;
  const { exception } = session.target;
  if (!exception) throw new InputError('This dump has no exception.', 'Type ~*k to see what its threads were doing.');
  if (!exception.context) {
    throw new InputError('The registers at the exception are not in the dump.', "Type ~#s for its thread's own.");
  }
  if (exception.thread !== position.stack.thread) print(`(The console is now at thread ${exception.thread.index}.)`);
  await printContext(moveTo(invocation, { stack: session.stackOf(exception.thread), frameIndex: 0 }));
}

async function resetContext(invocation: Invocation): Promise<void> {
  const { session, position, print } = invocation;
  const { thread } = position.stack;
  const { pc, sp } = session.target.cpu;
  const leavesException = [pc, sp].some(
    (name) => session.registersOf(thread)?.get(name) !== thread.context()?.get(name),
  );
  const stack = leavesException ? session.stackFrom(thread, thread.context()) : session.stackOf(thread);
  print('Resetting default scope');
  await printCurrentFrame(moveTo(invocation, { stack, frameIndex: 0 }));
  if (leavesException) print('(This is the thread when the dump was written. Type .ecxr to go back to the exception.)');
}

function contextAt(session: Session, address: Address): Registers {
  const { cpu, memory } = session.target;
  const { size, flagsOffset, cpuFlag } = CONTEXTS[cpu.name];
  const place = formatPointer(session, address);
  const bytes = memory.read(address, size);
  if (bytes.length < size) throw new MissingData(`The context at ${place}`, 'memory outside the stacks');
  const refusal = (reason: string): InputError =>
    new InputError(
      `There is no ${cpu.name} CONTEXT at ${place}: ${reason}.`,
      'An EXCEPTION_POINTERS has its address second.',
    );
  // The parser forgives a dump's writer for blank flags, but here they mean that the address is wrong.
  if ((bytes.readUInt32LE(flagsOffset) & cpuFlag) === 0) throw refusal('its flags do not name this CPU');
  const registers = cpu.parseContext(bytes);
  if (!registers.has(cpu.pc)) throw refusal('its flags leave out the instruction pointer');
  return registers;
}

import { InputError } from '../../../base/errors';
import type { Command, Invocation } from '../../command';
import { parseCommand } from '../../lookup';
import { moveTo } from '../stacks/frame';
import { showStack } from '../stacks/k';
import { printInstruction } from '../stacks/register-layout';
import { showRegisters } from '../stacks/registers';
import { positionIn, selectedThreads, SELECTOR, threadLine } from './selection';

/** Freeze, unfreeze, suspend, resume, go, step, trace and break. */
const NEEDS_A_LIVE_PROCESS = /^(?:[funmgpt]|b[pua])\b/i;

export const listThreads: Command = {
  names: ['~'],
  // `~flags` is C++.
  pattern: new RegExp(String.raw`^~(?:\s*${SELECTOR}|(?=\s*(?:$|;|r\b|k[bcdfnpPvL]*\b)))`),
  usage: '~[NUMBER | * | . | # | ~[ID]] [k… | r…]',
  summary: 'List threads (. is the current one, # the crashed one), or run k or r on them',
  async run(invocation) {
    const { args, session, position, print, turn, run } = invocation;
    const selected = await selectedThreads(invocation);
    if (args !== '' && !parseCommand(args, [showStack, showRegisters])) throw refusalOf(invocation);
    const threads = selected ?? (args === '' ? session.target.threads : [position.stack.thread]);
    for (const thread of threads) {
      await turn();
      const isHeaded = args !== '' && invocation.name.endsWith('*');
      if (isHeaded) print('');
      if (isHeaded || args === '') print(threadLine(invocation, thread));
      if (args !== '') await run(args, { position: positionIn(invocation, thread) });
    }
  },
};

export const selectThread: Command = {
  names: ['~s'],
  pattern: new RegExp(String.raw`^~\s*${SELECTOR}?\s*s(?=\s*(?:$|;))`, 'i'),
  usage: '~NUMBERs, ~~[ID]s, ~#s',
  summary: 'Select a thread by its number, by its id, or as the one that crashed',
  async run(invocation) {
    const [thread, another] = (await selectedThreads(invocation)) ?? [];
    if (another)
      throw new InputError('Only one thread can be selected.', 'Write ~*e COMMANDS to run commands on each.');
    const there = thread
      ? moveTo(invocation, { stack: invocation.session.stackOf(thread), frameIndex: 0 })
      : invocation;
    invocation.print(threadLine(there, there.position.stack.thread));
    await printInstruction(there);
  },
};

export const forEachThread: Command = {
  names: ['~e'],
  pattern: new RegExp(String.raw`^~(?:\s*${SELECTOR}\s*e|e(?!\S))`, 'i'),
  extent: 'line',
  usage: '~*e COMMANDS, ~NUMBERe COMMANDS',
  summary: 'Run the rest of the line on each thread, or on one',
  async run(invocation) {
    const { args, state, position, print, run } = invocation;
    if (args === '') throw new InputError('~e needs commands.', 'Write ~*e k.');
    const threads = (await selectedThreads(invocation)) ?? [position.stack.thread];
    // The console itself moves, so that a `.frame` among the commands holds for those after it.
    const before = state.position;
    try {
      for (const thread of threads) {
        state.position = positionIn(invocation, thread);
        await run(args).catch((error: unknown) => {
          if (!(error instanceof InputError) || threads.length === 1) throw error;
          print(`Thread ${thread.index}: ${error.message}`);
        });
      }
    } finally {
      state.position = before;
    }
  },
};

function refusalOf({ name, args }: Invocation): InputError {
  return NEEDS_A_LIVE_PROCESS.test(args)
    ? new InputError(`${name}${args} needs a live process, and a crash dump cannot run or be changed.`)
    : new InputError(
        `Only s, k and r can follow ${name}.`,
        `Write ${name}e ${args} for another command, or ?? for C++.`,
      );
}

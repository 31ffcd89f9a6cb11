import { hex } from '../../../base/address';
import { InputError } from '../../../base/errors';
import { STACK_END_NOTES, type Stack } from '../../../session/stack';
import type { Command, Invocation } from '../../command';
import { Arguments } from '../../masm/arguments';
import { registersAt } from '../../position';
import type { Remembered } from '../../state';
import { headerOf, printFrame, showsArguments, type StackOptions } from './frame-rows';
import { stackFromGiven } from './given-registers';

const SETTINGS: Remembered<{ depth: number; hasExplainedSlots: boolean }> = () => ({
  depth: 0x100,
  hasExplainedSlots: false,
});

/** `k f` is an option, and `k ff` a count. A count may be glued to an `L`. */
const OPTION_WORD = /^(?:(?!\w*(\w)\w*\1)[bcdfnpPvLM]+(?![^\s=])\s*|[Ll](?=\d))/;

export const showStack: Command = {
  names: ['k', 'kb', 'kc', 'kd', 'kf', 'kn', 'kp', 'kP', 'kv'],
  pattern: /^k[bcdfnpPvLM]*(?:\d[\da-f]*)?(?![\w$])/,
  usage: 'k[b|p|P|v][c][n][f][L] [= REGISTERS] [COUNT], kd [COUNT]',
  summary: 'Show the stack: b v with argument slots, p P parameters, c names only, f sizes, L no lines, d raw words',
  async run(invocation) {
    const { options, rest } = optionsOf(invocation);
    const numbers = await numbersIn(invocation, rest.replace(/^=/, ''));
    if (rest.startsWith('=')) {
      if (options.has('d')) throw new InputError('kd takes no registers.', 'Write dps ADDRESS.');
      const { stack, count } = await stackFromGiven(invocation, numbers);
      await printStack(invocation, stack, options, countOf(invocation, count));
      invocation.print('(These frames are only as right as the registers that were given.)');
      return;
    }
    if (numbers.length > 1) throw new InputError('k takes one count.', 'Put = before registers.');
    const count = countOf(invocation, numbers[0]);
    await (options.has('d')
      ? printWords(invocation, count)
      : printStack(invocation, invocation.position.stack, options, count));
  },
};

export const setStackDepth: Command = {
  names: ['.kframes'],
  usage: '.kframes [COUNT]',
  summary: 'Show or set how many frames k shows',
  async run(invocation) {
    const args = await Arguments.of(invocation);
    const depth = countOf(invocation, args.optionalExpression());
    args.end();
    invocation.state.recall(SETTINGS).depth = depth;
    invocation.print(`Default stack trace depth is 0n${depth} frames`);
  },
};

export async function printStack(
  invocation: Invocation,
  stack: Stack,
  options: StackOptions,
  count = invocation.state.recall(SETTINGS).depth,
): Promise<void> {
  const { session, state, signal, print, turn } = invocation;
  const frames = await stack.frames(count + 1, signal);
  const note = stack.end && STACK_END_NOTES[stack.end];
  print(headerOf(session, options));
  for (const frame of frames.slice(0, count)) {
    await turn();
    await printFrame(invocation, stack, frame, options);
  }
  if (frames.length > count) print('(More frames follow. Give k a larger count.)');
  else if (note) print(`(${note}.)`);
  const settings = state.recall(SETTINGS);
  if (showsArguments(options) && session.target.cpu.name !== 'x86' && !settings.hasExplainedSlots) {
    settings.hasExplainedSlots = true;
    print('(Arguments are passed in registers, so these stack slots are often not the arguments. kp shows those.)');
  }
}

function optionsOf({ name, args }: Invocation): { options: StackOptions; rest: string } {
  const [, glued = '', count = ''] = /^k(\D*)(.*)/i.exec(name) ?? [];
  let letters = glued.replace(/[BCDFNV]/g, (letter) => letter.toLowerCase());
  let rest = args;
  for (let word = OPTION_WORD.exec(rest); word; word = OPTION_WORD.exec(rest)) {
    letters += word[0].trim().replace('l', 'L');
    rest = rest.slice(word[0].length);
  }
  if (letters.includes('M')) throw new InputError('k has no option M here.', 'Select a frame with .frame NUMBER.');
  return { options: new Set(letters), rest: `${count} ${rest}`.trim() };
}

async function numbersIn(invocation: Invocation, text: string): Promise<bigint[]> {
  const args = await Arguments.of(invocation, text);
  const numbers: bigint[] = [];
  while (!args.atEnd) numbers.push(args.expression());
  return numbers;
}

function countOf({ state }: Invocation, given: bigint | undefined): number {
  if (given === undefined) return state.recall(SETTINGS).depth;
  if (given <= 0n || given >> 32n !== 0n)
    throw new InputError('That is not a count of frames.', 'Give one from 1 up, in hex.');
  return Number(given);
}

async function printWords(invocation: Invocation, count: number): Promise<void> {
  const sp = (await registersAt(invocation)).get(invocation.session.target.cpu.sp);
  if (sp === undefined) throw new InputError('The stack pointer of this frame is not known.');
  await invocation.run(`dps ${hex(sp)} L${hex(count)}`);
}

import { hexDigits } from '../../../base/address';
import { InputError } from '../../../base/errors';
import { STACK_END_NOTES } from '../../../session/stack';
import type { Command, Invocation, Position } from '../../command';
import { Arguments } from '../../masm/arguments';
import { frameAt } from '../../position';
import { printFrame } from './frame-rows';
import { printContext } from './register-layout';

export const selectFrame: Command = {
  names: ['.frame'],
  usage: '.frame [/r] [/c] [NUMBER]',
  summary: 'Select a frame by its number in k, or show the current one; /r and /c add its registers',
  async run(invocation) {
    const options = /^(?:[/-][rc]\b\s*)*/i.exec(invocation.args)?.[0] ?? '';
    const rest = invocation.args.slice(options.length);
    const unknown = /^(?:=|\/\w*)/.exec(rest)?.[0];
    if (unknown)
      throw new InputError(`.frame has no option ${unknown} here.`, 'Write .frame NUMBER, k = or .cxr ADDRESS.');
    const args = await Arguments.of(invocation, rest);
    const index = Number(args.optionalExpression() ?? invocation.position.frameIndex);
    args.end();
    const moved = await moveToFrame(invocation, index);
    if (options !== '') await printContext(moved);
  },
};

export const stepFrame: Command = {
  names: ['.f+', '.f-'],
  pattern: /^\.f[+-]/i,
  usage: '.f+, .f-',
  summary: "Select the frame's caller (+) or its callee (-)",
  async run(invocation) {
    const { name, args, position } = invocation;
    if (args !== '') throw new InputError(`${name} takes no arguments.`, 'Write .frame NUMBER.');
    await moveToFrame(invocation, position.frameIndex + (name.endsWith('+') ? 1 : -1));
  },
};

/** Moves the console, and returns the invocation as it is there. */
export function moveTo(invocation: Invocation, position: Position): Invocation {
  invocation.state.position = position;
  return { ...invocation, position };
}

/** Prints the row of the frame that the invocation acts on. */
export async function printCurrentFrame(invocation: Invocation): Promise<void> {
  const frame = await frameAt(invocation);
  if (frame) await printFrame(invocation, invocation.position.stack, frame, new Set());
  else invocation.print(`(${STACK_END_NOTES['no registers'] ?? ''}.)`);
}

async function moveToFrame(invocation: Invocation, frameIndex: number): Promise<Invocation> {
  const { stack } = invocation.position;
  if (frameIndex < 0) throw new InputError('Frame 0 is the top of the stack.');
  const { length } = await stack.frames(frameIndex + 1, invocation.signal);
  if (frameIndex > 0 && frameIndex >= length) {
    const known = length === 0 ? 'This thread has no frames.' : `The last one is ${hexDigits(length - 1)}.`;
    throw new InputError(`There is no frame ${hexDigits(frameIndex)}.`, known);
  }
  const moved = moveTo(invocation, { stack, frameIndex });
  await printCurrentFrame(moved);
  return moved;
}

import { hexDigits } from '../../../base/address';
import { InputError } from '../../../base/errors';
import { printable } from '../../../base/text';
import type { Session } from '../../../session/session';
import { callSiteName, frameMarks, STACK_END_NOTES, type StackFrame } from '../../../session/stack';
import { parseNumber } from '../../address-expression';
import type { Command } from '../../command';
import { formatPointer, pointerWidth } from '../../format';

const DEFAULT_FRAMES = 0x100;

export const showStack: Command = {
  names: ['k'],
  usage: 'k [COUNT]',
  summary: "Show the thread's call stack: 0x100 frames, or COUNT in hex",
  async run({ args, session, position, signal, print }) {
    const count = args === '' ? DEFAULT_FRAMES : Number(parseNumber(args) ?? 0);
    if (count <= 0) throw new InputError(`"${args}" is not a count of frames.`, 'Write k or k 20.');
    const stack = position.stack;
    // A row shows where its frame returns to, which is the next frame's address.
    const frames = await stack.frames(count + 1, signal);
    const width = pointerWidth(session);
    const spTitle = session.target.cpu.name === 'x86' ? 'ChildEBP' : 'Child-SP';
    print(` # ${spTitle.padEnd(width)} ${'RetAddr'.padEnd(width)} Call Site`);
    for (const frame of frames.slice(0, count)) print(rowOf(session, frame, frames[frame.index + 1]));
    const note = stack.end && STACK_END_NOTES[stack.end];
    if (frames.length > count) print('(More frames follow. Give k a larger count.)');
    else if (note) print(`(${note}.)`);
  },
};

function rowOf(session: Session, frame: StackFrame, caller: StackFrame | undefined): string {
  const { cpu } = session.target;
  const width = pointerWidth(session);
  const cell = (value: bigint | undefined): string =>
    value === undefined ? formatPointer(session, 0n).replaceAll('0', '?') : formatPointer(session, value);
  // WinDbg's ChildEBP is the slot below the return address, whether or not EBP points there.
  const base = cpu.name === 'x86' ? caller && caller.physical.sp - 8n : frame.physical.registers.get(cpu.sp);
  const cells =
    frame.inlineDepth > 0
      ? [width > 8 ? '(Inline Function)' : '(Inline)', cell(0n).replaceAll('0', '-')]
      : [cell(base), cell(caller?.physical.pc)];
  const place = frame.line ? [`[${printable(frame.line.file.path)} @ ${frame.line.line}]`] : [];
  const marks = frameMarks(frame).filter((mark) => mark !== '[inline]');
  return [hexDigits(frame.index, 2), ...cells, callSiteName(frame), ...place, ...marks].join(' ');
}

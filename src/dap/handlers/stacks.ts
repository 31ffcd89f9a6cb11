import type { DebugProtocol } from '@vscode/debugprotocol';
import { InputError } from '../../base/errors';
import { printable } from '../../base/text';
import type { Session } from '../../session/session';
import { frameMarks, frameName, STACK_END_NOTES, type Stack, type StackFrame } from '../../session/stack';
import type { Thread } from '../../target/target';
import type { Debuggee } from '../debuggee';
import type { Handler } from '../handler';

/** VS Code looks for a frame to show among this many. */
const FIRST_PAGE = 20;

export const threads: Handler<unknown, DebugProtocol.ThreadsResponse> = (_, { debuggee: { session } }) => {
  const { stoppedThread, target } = session;
  const ordered = [stoppedThread, ...target.threads.filter((thread) => thread !== stoppedThread)];
  return { threads: ordered.map((thread) => ({ id: thread.id, name: threadName(session, thread) })) };
};

function threadName({ target }: Session, thread: Thread): string {
  const role = thread === target.mainThread ? 'Main thread' : thread.wroteTheDump ? 'Dump writer' : 'Thread';
  return `${printable(thread.name ?? role)} (${thread.id})`;
}

export const stackTrace: Handler<DebugProtocol.StackTraceArguments, DebugProtocol.StackTraceResponse> = async (
  { threadId, startFrame = 0, levels },
  { debuggee, signal },
) => {
  const stack = debuggee.session.stackOf(debuggee.thread(threadId));
  const end = levels ? startFrame + levels : Infinity;
  // One frame past the page tells the editor whether there are more.
  const frames = await stack.frames(Math.max(end + 1, FIRST_PAGE), signal);
  const landing = landingIndex(debuggee.session, frames.slice(0, FIRST_PAGE));
  const stackFrames = frames.slice(startFrame, end).map((frame) => frameRow(debuggee, frame, landing));
  const note = endRow(debuggee, stack);
  if (note && stack.known.length >= startFrame && stack.known.length < end) stackFrames.push(note);
  return { stackFrames, totalFrames: stack.known.length + (note ? 1 : 0) };
};

/** The frame that the user should see first: the top one whose source is here, else the top one that has a line. */
function landingIndex(session: Session, frames: readonly StackFrame[]): number {
  const withLines = frames.filter((frame) => frame.line);
  const local = withLines.find(({ line }) => line && session.findSource(line.file) !== undefined);
  return (local ?? withLines[0])?.index ?? 0;
}

function frameRow(debuggee: Debuggee, frame: StackFrame, landing: number): DebugProtocol.StackFrame {
  const { source, line } = debuggee.sources.placeOf(frame);
  return {
    id: debuggee.frames.numberOf(frame),
    // The sidebar is narrow, and a frame with a line shows its file, so it goes without its module.
    name: [
      ...frameMarks(frame),
      frame.line ? printable(frame.functionName ?? frameName(frame)) : frameName(frame),
    ].join(' '),
    // VS Code passes over dimmed frames when it picks one to show.
    source: frame.index < landing ? { ...source, presentationHint: 'deemphasize' } : source,
    line,
    column: debuggee.client.firstColumn,
    instructionPointerReference: debuggee.session.formatAddress(frame.physical.pc),
    moduleId: frame.location.module?.index,
  };
}

function endRow(debuggee: Debuggee, stack: Stack): DebugProtocol.StackFrame | undefined {
  const name = stack.end && STACK_END_NOTES[stack.end];
  if (name === undefined) return undefined;
  return { id: debuggee.frames.numberOf(stack.thread), name, line: 0, column: 0, presentationHint: 'label' };
}

export const exceptionInfo: Handler<DebugProtocol.ExceptionInfoArguments, DebugProtocol.ExceptionInfoResponse> = (
  { threadId },
  { debuggee },
) => {
  const { exception, stoppedThread } = debuggee.session;
  if (!exception || debuggee.thread(threadId) !== stoppedThread) {
    throw new InputError(`The dump records no exception for thread ${threadId}.`);
  }
  return {
    exceptionId: `${exception.name} (${exception.code})`,
    description: printable(exception.summary),
    breakMode: 'unhandled',
  };
};

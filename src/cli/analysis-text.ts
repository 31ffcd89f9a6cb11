import { plural, printable } from '../base/text';
import type { Session } from '../session/session';
import { frameMarks, frameName, STACK_END_NOTES, type StackFrame } from '../session/stack';
import type { Thread } from '../target/target';
import { foldRepeats } from './fold-repeats';
import { sourceExcerpt } from './source-excerpt';

/** The exception, the writer's notes and every stack, the stopped thread's first. */
export async function analysisText(session: Session): Promise<string> {
  const { target, stoppedThread } = session;
  const sections = [summary(session), await sourceExcerpt(session)].filter((lines) => lines.length > 0);
  for (const thread of [stoppedThread, ...target.threads.filter((other) => other !== stoppedThread)]) {
    sections.push(await threadSection(session, thread));
  }
  return sections.map((lines) => lines.map(printable).join('\n')).join('\n\n');
}

function summary({ target, exception, dumpPath, entryName }: Session): string[] {
  const { process, modules, cpu, system } = target;
  const { comments, assertion, annotations } = target.notes();
  const id = process.id === undefined ? '' : `, process ${process.id}`;
  const rows: (readonly [string, string])[] = [
    ['Dump', entryName === undefined ? dumpPath : `${entryName} in ${dumpPath}`],
    ['Program', `${modules[0]?.fileName ?? 'unknown'} (${cpu.name})${id}`],
    ['System', system.description],
    ['Time', process.dumpedAt?.toISOString().replace(/T(.{8}).*/, ' $1 UTC') ?? 'not in the dump'],
    ['Exception', exception ? `${exception.name} (${exception.code})` : 'none'],
    ...(exception ? [['', exception.summary] as const] : []),
    ...(assertion ? [['Assertion', `${assertion.expression} (${assertion.file}:${assertion.line})`] as const] : []),
    ...comments.map((comment) => ['Comment', comment.trim().replace(/\s*[\r\n]+/g, ' ')] as const),
    ...annotations.map(({ key, value }) => ['Annotation', key === '' ? value : `${key} = ${value}`] as const),
  ];
  return rows.map(([label, value]) => `${label.padEnd(11)}${value}`);
}

async function threadSection(session: Session, thread: Thread): Promise<string[]> {
  const stack = session.stackOf(thread);
  const frames = await stack.frames();
  const name = thread.name === undefined ? '' : ` "${thread.name}"`;
  const width = String(frames.length).length + 2;
  const rows = foldRepeats(
    frames,
    ({ physical, inlineDepth }) => `${physical.pc} ${inlineDepth} ${String(physical.guessed)}`,
  ).map((row) =>
    'repeats' in row
      ? `${' '.repeat(width)}  … ${row.period === 1 ? 'the frame above repeats' : `the ${row.period} frames above repeat`} ${plural(row.repeats, 'more time')}`
      : frameLine(row.item, width),
  );
  const note = stack.end && STACK_END_NOTES[stack.end];
  return [
    `Thread ${thread.id}${name}${thread === session.target.exception?.thread ? ' (crashed)' : ''}`,
    ...rows,
    ...(note ? [`  (${note}.)`] : []),
  ];
}

function frameLine(frame: StackFrame, width: number): string {
  const place = frame.line ? `  ${frame.line.file.path}:${frame.line.line}` : '';
  return `${String(frame.index).padStart(width)}  ${[...frameMarks(frame), frameName(frame)].join(' ')}${place}`;
}

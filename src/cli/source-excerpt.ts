import { landingFrame } from '../session/landing';
import type { Session } from '../session/session';
import { sourceLinesOf } from '../session/source-lines';
import { frameMarks } from '../session/stack';
import { sourceNameOf } from '../sources/build-path';

const SEARCHED_FRAMES = 20;
const CONTEXT_LINES = 2;
const LONGEST_LINE = 200;

/** The lines around the place where the stopped thread is, or why they cannot be shown where there is more to say. */
export async function sourceExcerpt(session: Session): Promise<string[]> {
  const frame = landingFrame(await session.stackOf(session.stoppedThread).frames(SEARCHED_FRAMES));
  if (!frame?.line) return [];
  const { file, line } = frame.line;
  const title = [`${sourceNameOf(file.path)}:${line}`, ...frameMarks(frame).filter((mark) => mark !== '[inline]')].join(
    ' ',
  );
  const source = await sourceLinesOf(session, file, frame.location.module);
  if (source.kind === 'missing')
    return source.reasons.length > 0 ? [title, ...source.reasons.map((reason) => `  ${reason}`)] : [];
  const first = Math.max(1, line - CONTEXT_LINES);
  const rows = source.lines.slice(first - 1, line + CONTEXT_LINES).map((text, index) => {
    const number = String(first + index).padStart(String(line + CONTEXT_LINES).length);
    return `${first + index === line ? '>' : ' '} ${number}  ${text.replaceAll('\t', '    ').slice(0, LONGEST_LINE)}`.trimEnd();
  });
  return [`${title} (${source.origin}${source.differs ? ', which is not the file that was built' : ''})`, ...rows];
}

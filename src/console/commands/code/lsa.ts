import { InputError } from '../../../base/errors';
import { sourceLinesOf } from '../../../session/source-lines';
import type { Command, Invocation, SourceLink } from '../../command';
import { formatPointer } from '../../format';
import { Arguments } from '../../masm/arguments';
import { frameAt } from '../../position';
import { mismatchMark } from '../../symbol-lookup';
import { currentAddress, loadSymbolsAt } from './code-arguments';

const LINES_BEFORE = 4;
const DEFAULT_COUNT = 20;
const NUMBER_WIDTH = 5;

export const listSource: Command = {
  names: ['lsa'],
  usage: 'lsa [ADDRESS [, FIRST [, COUNT]]]',
  summary: 'Show the source lines around an address',
  async run(invocation) {
    const { session, signal, print, turn } = invocation;
    // A dot before an address picks one of WinDbg's two source paths.
    const args = await Arguments.of(invocation, invocation.args.replace(/^\.\s+(?=[\w@$])/, ''));
    const { line, module } = await takeSourceLine(args, invocation);
    const first = Math.max(1, Number(args.optionalExpression() ?? line.line - LINES_BEFORE));
    const count = Number(args.optionalExpression() ?? DEFAULT_COUNT);
    args.end();

    const { file } = line;
    const source = await sourceLinesOf(session, file, module, signal);
    if (source.kind === 'missing') {
      const remedy = [...source.reasons, 'Add its folder with .srcpath+.'].join(' ');
      throw new InputError(`${file.path} (line ${line.line}) was not found.`, remedy);
    }
    const lines = source.lines.at(-1) === '' ? source.lines.slice(0, -1) : source.lines;
    if (source.differs) print(`WARNING: ${source.origin} is not the file that was built, so the lines may be off.`);
    if (first > lines.length) throw new InputError(`${file.path} has only ${lines.length} lines.`);
    for (const [index, text] of lines.slice(first - 1, first - 1 + count).entries()) {
      await turn();
      const number = first + index;
      const row = `${String(number).padStart(NUMBER_WIDTH)}: ${text}`.trimEnd();
      if (number === line.line) print(`>${row}${module ? mismatchMark(module, session) : ''}`, { line, module });
      else print(` ${row}`);
    }
  },
};

/** The current frame's own line is that of its call, and of its inlined function. */
async function takeSourceLine(args: Arguments, invocation: Invocation): Promise<SourceLink> {
  const { session } = invocation;
  const isCurrent = args.take(/^\.?\s*(?:,|$)/) !== undefined;
  const address = isCurrent ? await currentAddress(invocation) : args.expression();
  await loadSymbolsAt(address, invocation);
  const location = session.locate(address);
  const line = isCurrent ? (await frameAt(invocation))?.line : location.line;
  if (line) return { line, module: location.module };
  throw new InputError(
    `No source line is known for ${formatPointer(session, address)}.`,
    'lm shows which modules have symbols.',
  );
}

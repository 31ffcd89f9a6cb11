import type { DebugProtocol } from '@vscode/debugprotocol';
import { InputError } from '../../base/errors';
import { isCommandLine, runCommandLine } from '../../console/console';
import { summaryOf } from '../../values/display/summary';
import { complete } from '../../values/expression/completion';
import { evaluateText } from '../../values/expression/evaluate';
import { orUnavailable, readInteger, UnavailableError, type Value } from '../../values/value';
import type { Process } from '../../values/process';
import type { Handler, RequestContext } from '../handler';
import { variableOf } from '../variable';

const CLIPBOARD_ROOM = { string: 1 << 20, list: 20_000 };

export const evaluate: Handler<DebugProtocol.EvaluateArguments, DebugProtocol.EvaluateResponse> = async (
  args,
  request,
) => {
  const { expression, frameId, context } = args;
  if (context === 'repl' && isCommandLine(expression)) {
    return { result: await consoleOutput(expression, frameId, request), variablesReference: 0 };
  }
  const { debuggee, signal } = request;
  const { presenter, process } = debuggee.session.values;
  const { value, format: own } = evaluateText(expression, await debuggee.scopeAt(frameId, signal));
  const format = { ...own, radix: own.radix ?? debuggee.formatFor(args.format).radix };
  if (context === 'clipboard')
    return { result: summaryOf(value, format, process, CLIPBOARD_ROOM), variablesReference: 0 };
  const view = presenter.view(value, format, expression.replace(/,[^,()<>]*(\(\w*\))?$/, '').trim());
  const row = debuggee.numbered(variableOf({ name: expression, view }));
  const { type, variablesReference, indexedVariables, namedVariables, presentationHint } = row;
  const memoryReference = row.memoryReference ?? numberAsAddress(value, process);
  return {
    result: row.value,
    type,
    variablesReference,
    indexedVariables,
    namedVariables,
    presentationHint,
    memoryReference,
  };
};

/** A register or a sum lies nowhere in memory, so its memory is that which it points to. */
function numberAsAddress(value: Value, process: Process): string | undefined {
  const { type } = value;
  if (type.kind !== 'primitive' || type.encoding === 'float' || type.size < 4 || type.size > 8) return undefined;
  const number = orUnavailable(() => readInteger(value, process));
  return number instanceof UnavailableError || number < 0n ? undefined : `0x${number.toString(16)}`;
}

export const completions: Handler<DebugProtocol.CompletionsArguments, DebugProtocol.CompletionsResponse> = async (
  { text, column, frameId },
  { debuggee, signal },
) => {
  const { firstColumn } = debuggee.client;
  const cursor = column - firstColumn;
  if (cursor < 0) throw new InputError(`Column ${column} is before the text.`);
  const found = complete(text, cursor, await debuggee.scopeAt(frameId, signal));
  return {
    targets: found.map(({ label, kind, start }) => ({
      label,
      type: kind,
      start: start + firstColumn,
      length: cursor - start,
    })),
  };
};

/** What a line of commands prints. If one fails, what the earlier ones printed is still shown. */
export async function consoleOutput(
  line: string,
  frameId: number | undefined,
  { debuggee, signal }: RequestContext,
): Promise<string> {
  const lines: string[] = [];
  const { session } = debuggee;
  try {
    await runCommandLine(line, {
      session,
      signal,
      position: debuggee.position(frameId),
      print: (text) => lines.push(text),
    });
  } catch (error) {
    if (lines.length > 0) debuggee.print(lines.join('\n'));
    throw error;
  }
  return lines.join('\n');
}

import type { DebugProtocol } from '@vscode/debugprotocol';
import { hex } from '../../base/address';
import { InputError } from '../../base/errors';
import { evaluateAddress, registersAt } from '../../console/address-expression';
import { runCommandLine } from '../../console/console';
import type { Handler, RequestContext } from '../handler';

/** Outside the console a bare `add` or `10` would be a variable or a decimal number, so neither is read as hex. */
const WATCHABLE = /^\s*(@\w+|0x[\da-f]+)(\s*[+-]\s*(@\w+|0x[\da-f]+|\d))*\s*$/i;

export const evaluate: Handler<DebugProtocol.EvaluateArguments, DebugProtocol.EvaluateResponse> = async (
  { expression, frameId, context },
  request,
) => {
  if (context === 'repl') return { result: await consoleOutput(expression, frameId, request), variablesReference: 0 };
  const { session } = request.debuggee;
  const names = session.target.cpu.registers.map(({ name }) => name);
  const text = expression.replace(/(?<![\w@])\$?([a-z]\w*)/gi, (word, name: string) =>
    names.includes(name.toLowerCase()) ? `@${name}` : word,
  );
  if (!WATCHABLE.test(text)) throw new InputError('Only registers and addresses, such as @rsp+0x20, can be evaluated.');
  const value = evaluateAddress(
    text,
    session,
    await registersAt({ session, position: request.debuggee.position(frameId) }),
  );
  return { result: hex(value), memoryReference: session.formatAddress(value), variablesReference: 0 };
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

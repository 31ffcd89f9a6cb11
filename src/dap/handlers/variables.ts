import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Handler } from '../handler';
import { registerRows } from '../registers';

export const scopes: Handler<DebugProtocol.ScopesArguments, DebugProtocol.ScopesResponse> = (
  { frameId },
  { debuggee },
) => {
  const frame = debuggee.frame(frameId);
  if (!frame) return { scopes: [] };
  const variablesReference = debuggee.variables.numberOf(() => registerRows(debuggee.session, frame), frame);
  const name = frame.physical.guessed ? 'Registers (of a guessed frame)' : 'Registers';
  return { scopes: [{ name, presentationHint: 'registers', variablesReference, expensive: false }] };
};

export const variables: Handler<DebugProtocol.VariablesArguments, DebugProtocol.VariablesResponse> = (
  { variablesReference },
  { debuggee },
) => ({
  variables: debuggee.variables
    .get(variablesReference)()
    .map(({ children, ...row }) => ({
      ...row,
      variablesReference: children ? debuggee.variables.numberOf(children, `${variablesReference} ${row.name}`) : 0,
    })),
});

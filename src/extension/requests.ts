import type { DebugProtocol } from '@vscode/debugprotocol';
import type { CustomRequests, ModuleInfo } from '../dap/custom-protocol';

interface Requests extends CustomRequests {
  evaluate: [DebugProtocol.EvaluateArguments, DebugProtocol.EvaluateResponse['body']];
  modules: [DebugProtocol.ModulesArguments, { modules: ModuleInfo[] }];
  readMemory: [DebugProtocol.ReadMemoryArguments, DebugProtocol.ReadMemoryResponse['body']];
  scopes: [DebugProtocol.ScopesArguments, DebugProtocol.ScopesResponse['body']];
  variables: [DebugProtocol.VariablesArguments, DebugProtocol.VariablesResponse['body']];
}

/** The part of `vscode.DebugSession` that the views read through. */
export interface Adapter {
  customRequest(command: string, args: unknown): PromiseLike<unknown>;
}

export async function request<C extends keyof Requests>(
  adapter: Adapter,
  command: C,
  args: Requests[C][0],
): Promise<Requests[C][1]> {
  return (await adapter.customRequest(command, args)) as Requests[C][1];
}

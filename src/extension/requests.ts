import type { DebugProtocol } from '@vscode/debugprotocol';

interface Requests {
  evaluate: [DebugProtocol.EvaluateArguments, DebugProtocol.EvaluateResponse];
  modules: [DebugProtocol.ModulesArguments, DebugProtocol.ModulesResponse];
  readMemory: [DebugProtocol.ReadMemoryArguments, DebugProtocol.ReadMemoryResponse];
}

/** The part of `vscode.DebugSession` that the views read through. */
export interface Adapter {
  customRequest(command: string, args: unknown): PromiseLike<unknown>;
}

export async function request<C extends keyof Requests>(
  adapter: Adapter,
  command: C,
  args: Requests[C][0],
): Promise<Requests[C][1]['body']> {
  return (await adapter.customRequest(command, args)) as Requests[C][1]['body'];
}

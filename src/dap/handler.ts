import type { DebugProtocol } from '@vscode/debugprotocol';
import type { CustomRequests } from './custom-protocol';
import type { Debuggee } from './debuggee';

export interface RequestContext {
  readonly debuggee: Debuggee;
  /** Aborted by a `cancel` request. */
  readonly signal: AbortSignal;
}

/** Answers one request about the open dump. An `InputError` fails the request with its message. */
export type Handler<Args, Response extends DebugProtocol.Response> = (
  args: Args,
  context: RequestContext,
) => Response['body'] | Promise<Response['body']>;

export type CustomHandler<Name extends keyof CustomRequests> = (
  args: CustomRequests[Name][0],
  context: RequestContext,
) => CustomRequests[Name][1] extends undefined ? void : CustomRequests[Name][1] | Promise<CustomRequests[Name][1]>;

/** What the editor said of itself, and the way back to it. */
export interface Client {
  readonly firstLine: 0 | 1;
  readonly firstColumn: 0 | 1;
  readonly pathFormat: 'path' | 'uri';
  readonly supports: { readonly progress: boolean; readonly invalidated: boolean };
  send(event: string, body?: object): void;
}

import type { DebugProtocol } from '@vscode/debugprotocol';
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

/** What the editor said of itself, and the way back to it. */
export interface Client {
  readonly firstLine: 0 | 1;
  readonly firstColumn: 0 | 1;
  readonly pathFormat: 'path' | 'uri';
  send(event: string, body?: object): void;
}

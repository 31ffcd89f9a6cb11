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

export type CustomHandler<Name extends keyof CustomRequests> = CustomRequests[Name] extends [infer Args, infer Body]
  ? [Body] extends [undefined]
    ? (args: Args, context: RequestContext) => void
    : (args: Args, context: RequestContext) => Body | Promise<Body>
  : never;

import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { messageOf } from '../base/errors';
import type { CustomEvents } from '../dap/custom-protocol';
import { inert } from './inert-text';
import { DEBUG_TYPE } from './manifest/ids';

/** Runs what the user asked for. VS Code's own report of a failure would not keep a dump's text inert. */
export async function reportingFailure<T>(action: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await action();
  } catch (error) {
    void vscode.window.showErrorMessage(inert(messageOf(error)));
    return undefined;
  }
}

export type NoticeHandlers = {
  readonly [E in keyof CustomEvents]: (session: vscode.DebugSession, body: CustomEvents[E]) => Promise<void>;
};

export function onNotices(handlers: NoticeHandlers): vscode.Disposable {
  return vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
    if (session.type !== DEBUG_TYPE || !Object.hasOwn(handlers, event)) return;
    void reportingFailure(() => handlers[event as keyof CustomEvents](session, body as never));
  });
}

/** VS Code shows an adapter's progress as a notification, and the progress names a dump's modules. */
export const inertProgress: vscode.DebugAdapterTrackerFactory = {
  createDebugAdapterTracker: () => ({
    onDidSendMessage({ event, body }: { event?: string; body?: Partial<DebugProtocol.ProgressStartEvent['body']> }) {
      if (!event?.startsWith('progress') || !body) return;
      body.title &&= inert(body.title);
      body.message &&= inert(body.message);
    },
  }),
};

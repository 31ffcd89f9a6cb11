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
  readonly [E in keyof CustomEvents]: (session: vscode.DebugSession, body: CustomEvents[E]) => void | Promise<void>;
};

export function onNotices(handlers: NoticeHandlers): vscode.Disposable {
  return vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
    if (session.type !== DEBUG_TYPE || !Object.hasOwn(handlers, event)) return;
    void reportingFailure(async () => handlers[event as keyof CustomEvents](session, body as never));
  });
}

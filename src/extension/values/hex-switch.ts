import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import type { DumpSessions } from '../dump-sessions';
import { SECTION } from '../manifest/ids';
import { reportingFailure } from '../notices';
import { request } from '../requests';
import { changeSetting, effectiveTarget, readSetting } from '../user-settings';

/** Keeps the running sessions and the `hexDisplay` setting in step. */
export class HexSwitch implements vscode.DebugAdapterTrackerFactory, vscode.Disposable {
  private readonly switched = new WeakMap<vscode.DebugSession, boolean>();
  private readonly listener = vscode.workspace.onDidChangeConfiguration((change) => {
    for (const session of this.sessions.all) {
      if (!change.affectsConfiguration(`${SECTION}.hexDisplay`, session.workspaceFolder)) continue;
      void reportingFailure(() => this.set(session, readSetting('hexDisplay', session.workspaceFolder) ?? false));
    }
  });

  constructor(private readonly sessions: DumpSessions) {}

  async toggle(session: vscode.DebugSession): Promise<void> {
    const hex = !this.isHex(session);
    const folder = session.workspaceFolder;
    await this.set(session, hex);
    await changeSetting('hexDisplay', () => hex, effectiveTarget('hexDisplay', folder), folder);
  }

  /** A restart goes back to the launch's attributes. */
  createDebugAdapterTracker(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    return {
      onDidSendMessage: ({ command, success }: Partial<DebugProtocol.Response>) => {
        const hex = this.switched.get(session);
        if (command !== 'restart' || !success || hex === undefined) return;
        void reportingFailure(() => request(session, 'dumpdbg/setHexDisplay', { hex }));
      },
    };
  }

  dispose(): void {
    this.listener.dispose();
  }

  private isHex(session: vscode.DebugSession): boolean {
    return this.switched.get(session) ?? session.configuration.hexDisplay === true;
  }

  private async set(session: vscode.DebugSession, hex: boolean): Promise<void> {
    if (hex === this.isHex(session)) return;
    this.switched.set(session, hex);
    await request(session, 'dumpdbg/setHexDisplay', { hex });
  }
}

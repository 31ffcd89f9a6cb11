import * as vscode from 'vscode';
import { fileNameOf, printable } from '../base/text';
import type { DumpSessions } from './dump-sessions';
import { DUMP_EDITOR } from './manifest/ids';
import { loadPage } from './page';

const OPEN_TABS = 'openDumpTabs';

function dumpTabs(): string[] {
  return vscode.window.tabGroups.all
    .flatMap((group) => group.tabs)
    .flatMap(({ input }) =>
      input instanceof vscode.TabInputCustom && input.viewType === DUMP_EDITOR ? [input.uri.toString()] : [],
    );
}

/** The editor that a click on a dump opens. It starts the session and says how that went. */
export class DumpEditor implements vscode.CustomReadonlyEditorProvider, vscode.Disposable {
  /** The tabs that were open when the window last closed, and may come back without a click. */
  private readonly earlierTabs: Set<string>;
  private readonly tabListener = vscode.window.tabGroups.onDidChangeTabs(() => this.rememberTabs());

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly sessions: DumpSessions,
  ) {
    const tabs = dumpTabs();
    this.earlierTabs = new Set(context.workspaceState.get<string[]>(OPEN_TABS, []).filter((tab) => tabs.includes(tab)));
    this.rememberTabs();
  }

  openCustomDocument(uri: vscode.Uri): vscode.CustomDocument {
    return { uri, dispose: () => undefined };
  }

  resolveCustomEditor({ uri }: vscode.CustomDocument, panel: vscode.WebviewPanel): void {
    const start = (): void => {
      if (vscode.workspace.isTrusted) void this.sessions.open(uri);
    };
    const show = (): void => {
      post({ type: 'state', fileName: printable(fileNameOf(uri.path)), state: this.sessions.stateOf(uri) });
    };
    // Only the page knows for sure that it was restored, but it is slow to load, so it is asked only when in doubt.
    const mayBeRestored = this.earlierTabs.delete(uri.toString());
    const post = loadPage(panel, this.context.extensionUri, 'dump', async (message) => {
      if (message.type === 'debug') await this.sessions.open(uri);
      else if (message.type === 'manageTrust') await vscode.commands.executeCommand('workbench.trust.manage');
      else {
        if (mayBeRestored && !message.wasShownBefore) start();
        show();
      }
    });
    const listeners = [this.sessions.onDidChangeState(show), vscode.workspace.onDidGrantWorkspaceTrust(show)];
    panel.onDidDispose(() => {
      for (const listener of listeners) listener.dispose();
    });
    if (!mayBeRestored) start();
  }

  dispose(): void {
    this.tabListener.dispose();
  }

  private rememberTabs(): void {
    const tabs = dumpTabs();
    if (tabs.join() !== this.context.workspaceState.get<string[]>(OPEN_TABS, []).join()) {
      void this.context.workspaceState.update(OPEN_TABS, tabs);
    }
  }
}

import * as vscode from 'vscode';
import { InputError, messageOf } from '../base/errors';
import { fileNameOf, printable } from '../base/text';
import type { Attributes } from './launch-defaults';
import { DUMP_EDITOR, DUMP_EXTENSIONS, REPORT_PANEL } from './manifest/ids';
import { type PageParts, type Start, SummaryPage } from './summary/summary-page';

const OPEN_TABS = 'openDumpTabs';

/** The source file covers the page at once, and the page must still load to note that it was shown. */
export const PAGE_OPTIONS = { retainContextWhenHidden: true, enableFindWidget: true };

function dumpsIn(tabs: readonly vscode.Tab[]): string[] {
  return tabs.flatMap(({ input }) =>
    input instanceof vscode.TabInputCustom && input.viewType === DUMP_EDITOR ? [input.uri.toString()] : [],
  );
}

function dumpTabs(): string[] {
  return dumpsIn(vscode.window.tabGroups.all.flatMap((group) => group.tabs));
}

function hasDumpName({ path }: vscode.Uri): boolean {
  return DUMP_EXTENSIONS.some((extension) => path.toLowerCase().endsWith(`.${extension}`));
}

/** The summary pages: the editor that a click on a dump opens, and a panel for a report, which may be a folder. */
export class DumpEditor implements vscode.CustomReadonlyEditorProvider, vscode.Disposable {
  /** The tabs that were open when the window last closed, and may come back without a click. */
  private readonly earlierTabs: Set<string>;
  /** The tabs that a command has opened, and that are to start no session. */
  private readonly quietTabs = new Set<string>();
  private readonly pages = new Map<string, SummaryPage>();
  private readonly tabListener = vscode.window.tabGroups.onDidChangeTabs(({ closed }) => {
    for (const tab of dumpsIn(closed)) this.quietTabs.delete(tab);
    this.rememberTabs();
  });

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly parts: PageParts,
  ) {
    const tabs = dumpTabs();
    this.earlierTabs = new Set(context.workspaceState.get<string[]>(OPEN_TABS, []).filter((tab) => tabs.includes(tab)));
    this.rememberTabs();
  }

  openCustomDocument(uri: vscode.Uri): vscode.CustomDocument {
    return { uri, dispose: () => undefined };
  }

  resolveCustomEditor({ uri }: vscode.CustomDocument, panel: vscode.WebviewPanel): void {
    // The page is slow to load, so it is asked whether it was restored only when in doubt.
    const start = this.earlierTabs.delete(uri.toString()) ? 'unless restored' : 'at once';
    // The source file would take the place of a preview.
    if (panel.visible) void vscode.commands.executeCommand('workbench.action.keepEditor');
    this.add(uri, panel, this.quietTabs.delete(uri.toString()) ? 'never' : start);
  }

  /** Debugs a dump or a report, and shows its page. */
  async open(uri: vscode.Uri, attributes: Attributes = {}): Promise<void> {
    const { sessions, worker } = this.parts;
    if (hasDumpName(uri) && vscode.workspace.isTrusted) return sessions.open(uri, attributes);
    if (hasDumpName(uri) || this.pages.has(uri.toString())) return this.show(uri);
    try {
      const isReport = await worker.run('isReport', { path: uri.fsPath });
      if (isReport || !vscode.workspace.isTrusted) this.addPanel(uri, 'once a dump is known');
      else await sessions.open(uri, attributes);
    } catch (error) {
      void vscode.window.showErrorMessage(messageOf(error), { modal: true });
    }
  }

  /** Shows the page of the dump that is being debugged. */
  showActive(): Promise<void> {
    const uri = this.parts.sessions.activeDump;
    if (!uri) throw new InputError('No crash dump is open.');
    return this.show(uri);
  }

  dispose(): void {
    this.tabListener.dispose();
  }

  private async show(uri: vscode.Uri): Promise<void> {
    const page = this.pages.get(uri.toString());
    if (page) page.panel.reveal();
    else if (hasDumpName(uri)) {
      this.quietTabs.add(uri.toString());
      await vscode.commands.executeCommand('vscode.openWith', uri, DUMP_EDITOR, { preview: false });
    } else this.addPanel(uri, 'never');
  }

  private addPanel(uri: vscode.Uri, start: Start): void {
    const title = printable(fileNameOf(uri.path));
    this.add(uri, vscode.window.createWebviewPanel(REPORT_PANEL, title, vscode.ViewColumn.Active, PAGE_OPTIONS), start);
  }

  private add(uri: vscode.Uri, panel: vscode.WebviewPanel, start: Start): void {
    this.pages.set(uri.toString(), new SummaryPage(uri, panel, start, this.parts));
    panel.onDidDispose(() => this.pages.delete(uri.toString()));
  }

  private rememberTabs(): void {
    const tabs = dumpTabs();
    if (tabs.join() !== this.context.workspaceState.get<string[]>(OPEN_TABS, []).join()) {
      void this.context.workspaceState.update(OPEN_TABS, tabs);
    }
  }
}

import * as vscode from 'vscode';
import type { DumpSessions } from '../dump-sessions';
import { REPORT_SCHEME } from '../manifest/ids';
import { request } from '../requests';
import type { SessionModule } from './module-actions';

/** The read-only documents of "Why No Symbols?". They follow the search while their session runs. */
export class SymbolReports implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly listeners: vscode.Disposable[];

  readonly onDidChange = this.changed.event;

  constructor(private readonly sessions: DumpSessions) {
    this.listeners = [
      vscode.workspace.registerTextDocumentContentProvider(REPORT_SCHEME, this),
      sessions.onDidChangeModules(({ id }) => {
        for (const { uri } of vscode.workspace.textDocuments) {
          if (uri.scheme === REPORT_SCHEME && uri.query === id) this.changed.fire(uri);
        }
      }),
    ];
  }

  async show({ session, module }: SessionModule): Promise<void> {
    const path = `/${module.id}/Symbols of ${module.name.replace(/[\\/]/g, '_')}.txt`;
    const uri = vscode.Uri.from({ scheme: REPORT_SCHEME, path, query: session.id });
    this.changed.fire(uri);
    // A preview tab would be replaced by the crashing line as soon as symbols arrive.
    await vscode.window.showTextDocument(uri, { preview: false });
  }

  async provideTextDocumentContent({ path, query }: vscode.Uri): Promise<string> {
    const session = this.sessions.all.find(({ id }) => id === query);
    if (!session) return 'The session has ended.';
    return (await request(session, 'dumpdbg/explainSymbols', { moduleId: Number(path.split('/')[1]) })).text;
  }

  dispose(): void {
    vscode.Disposable.from(this.changed, ...this.listeners).dispose();
  }
}

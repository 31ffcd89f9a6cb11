import * as vscode from 'vscode';
import { fileNameOf } from '../../base/text';
import type { AttachedText } from '../../session/summary-model';
import { ATTACHMENT_SCHEME } from '../manifest/ids';
import type { SummaryWorker } from './worker';

function safeName(name: string): string {
  return (
    fileNameOf(name)
      .replace(/[^\p{L}\p{N}._ -]/gu, '_')
      .replace(/^\.+/, '_') || 'attachment'
  );
}

/** Opens a report's text files read-only, and saves the others. Nothing is ever run. */
export class Attachments implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly texts = new Map<string, AttachedText>();
  private readonly mark = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('editor.stackFrameHighlightBackground'),
    overviewRulerColor: new vscode.ThemeColor('editorOverviewRuler.warningForeground'),
    after: {
      contentText: 'crashed thread',
      margin: '0 2em',
      color: new vscode.ThemeColor('editorCodeLens.foreground'),
    },
  });
  private readonly listeners = [
    vscode.workspace.registerTextDocumentContentProvider(ATTACHMENT_SCHEME, this),
    vscode.window.onDidChangeVisibleTextEditors((editors) => editors.forEach((editor) => this.decorate(editor))),
  ];

  constructor(private readonly worker: SummaryWorker) {}

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.texts.get(uri.toString())?.text ?? 'Open this file again from the summary of its crash report.';
  }

  async open(report: vscode.Uri, name: string, threadId: number | undefined): Promise<void> {
    const input = { path: report.fsPath, name, threadId };
    const uri = vscode.Uri.from({
      scheme: ATTACHMENT_SCHEME,
      path: `/${safeName(name)}`,
      query: JSON.stringify(input),
    });
    this.texts.set(uri.toString(), await this.worker.run('readText', input));
    this.decorate(await vscode.window.showTextDocument(uri));
  }

  async save(report: vscode.Uri, name: string): Promise<void> {
    const chosen = await vscode.window.showSaveDialog({
      defaultUri: vscode.Uri.joinPath(report, '..', safeName(name)),
    });
    if (chosen) await this.worker.run('save', { path: report.fsPath, name, destination: chosen.fsPath });
  }

  dispose(): void {
    vscode.Disposable.from(this.mark, ...this.listeners).dispose();
  }

  private decorate(editor: vscode.TextEditor): void {
    const lines = this.texts.get(editor.document.uri.toString())?.markedLines;
    if (lines)
      editor.setDecorations(
        this.mark,
        lines.map((line) => new vscode.Range(line, 0, line, 0)),
      );
  }
}

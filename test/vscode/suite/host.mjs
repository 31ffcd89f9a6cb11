import assert from 'node:assert/strict';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { until } from '../../../scripts/vscode/until.mjs';

export const extension = () => vscode.extensions.getExtension('crash-dump-debugger.crash-dump-debugger');
export const workspace = () => vscode.workspace.workspaceFolders[0];

/** A file of the workspace's copy of the sample. */
export const shopFile = (name) => join(workspace().uri.fsPath, 'shop', name);

/** Copies a file of the sample into `folder`, and returns the copy's path. */
export function copyOf(name, folder, newName = name) {
  cpSync(shopFile(name), join(folder, newName));
  return join(folder, newName);
}

export const click = (path) => vscode.commands.executeCommand('vscode.open', vscode.Uri.file(path));

/** Waits until the editor is on the sample's crashing line. Returns the session and the source's path. */
export function landsOnTheCrash() {
  return until(() => {
    const { document, selection } = vscode.window.activeTextEditor;
    assert.match(document.lineAt(selection.active.line).text, /\/\/ crash$/);
    assert(vscode.debug.activeStackItem instanceof vscode.DebugStackFrame);
    return { session: vscode.debug.activeStackItem.session, source: document.uri.fsPath };
  });
}

/** Gives a test the sessions that it starts and a folder outside the workspace, and tidies up after it. */
export async function withCleanWindow(test) {
  const started = [];
  const running = new Set();
  const outside = mkdtempSync(join(tmpdir(), 'dumpdbg-outside-'));
  const listeners = vscode.Disposable.from(
    vscode.debug.onDidStartDebugSession((session) => started.push(session) && running.add(session)),
    vscode.debug.onDidTerminateDebugSession((session) => running.delete(session)),
  );
  try {
    await test({ started, running, outside });
  } finally {
    await Promise.all([...running].map((session) => vscode.debug.stopDebugging(session)));
    await until(() => assert.equal(running.size, 0));
    await vscode.commands.executeCommand('workbench.action.closeAllEditors');
    listeners.dispose();
    rmSync(outside, { recursive: true, force: true, maxRetries: 5 });
  }
}

import * as vscode from 'vscode';
import { registerCommands } from './command-handlers';
import { configurationProvider } from './configuration-provider';
import { DumpEditor } from './dump-editor';
import { DumpSessions } from './dump-sessions';
import { DEBUG_TYPE, DUMP_EDITOR } from './manifest/ids';
import { MemoryPanels } from './memory-panels';
import { ModulesView } from './modules-view';
import { topFrameKeeper } from './top-frame-keeper';

export function activate(context: vscode.ExtensionContext): void {
  const sessions = new DumpSessions();
  const memory = new MemoryPanels(context.extensionUri);
  const editor = new DumpEditor(context, sessions);
  context.subscriptions.push(
    sessions,
    memory,
    editor,
    new ModulesView(sessions),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, configurationProvider),
    vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, sessions),
    vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, topFrameKeeper),
    vscode.window.registerCustomEditorProvider(DUMP_EDITOR, editor, {
      // The source file covers the page at once, and the page must still load to note that it was shown.
      webviewOptions: { retainContextWhenHidden: true },
    }),
    ...registerCommands(context.extensionUri, sessions, memory),
  );
}

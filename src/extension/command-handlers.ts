import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import { pickDump } from './configuration-provider';
import type { DumpSessions } from './dump-sessions';
import { commandId, type CommandName } from './manifest/commands';
import type { MemoryPanels } from './memory-panels';
import { type DetailRow, type ModuleRow, textOf } from './module-rows';

export function registerCommands(
  extensionUri: vscode.Uri,
  sessions: DumpSessions,
  memory: MemoryPanels,
): vscode.Disposable[] {
  const open = async (given?: vscode.Uri): Promise<void> => {
    const dump = given ?? (await pickDump());
    if (dump) await sessions.open(dump);
  };
  const sample = vscode.Uri.joinPath(extensionUri, 'media', 'sample');

  const handlers: Record<CommandName, (argument: never) => unknown> = {
    open,
    openFile: open,
    openSample: () => sessions.open(vscode.Uri.joinPath(sample, 'sample.dmp'), { workspaceFolders: [sample.fsPath] }),
    viewMemory: (expression?: string) => memory.show(expression),
    viewVariableMemory: ({ variable }: { variable: DebugProtocol.Variable }) => memory.show(variable.memoryReference),
    viewModuleMemory: (row: ModuleRow) => memory.show(row.baseAddress),
    copyModuleText: (row: ModuleRow | DetailRow) => vscode.env.clipboard.writeText(textOf(row)),
    // No answer makes VS Code drop the launch without a message.
    pickDump: async () => (await pickDump())?.fsPath,
  };
  return Object.entries(handlers).map(([name, handler]) => vscode.commands.registerCommand(commandId(name), handler));
}

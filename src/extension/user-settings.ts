import * as vscode from 'vscode';
import { SECTION } from './manifest/ids';
import { parseSetting, type SettingName, type SettingValue } from './manifest/settings';

const { Global, Workspace, WorkspaceFolder } = vscode.ConfigurationTarget;
const LAYERS = {
  [WorkspaceFolder]: 'workspaceFolderValue',
  [Workspace]: 'workspaceValue',
  [Global]: 'globalValue',
} as const;

export function readSetting<N extends SettingName>(
  name: N,
  folder?: vscode.WorkspaceFolder,
): SettingValue<N> | undefined {
  return parseSetting(name, (key) => vscode.workspace.getConfiguration(SECTION, folder).get(key));
}

/** The narrowest settings file that sets `name`, since a value in a wider one would be hidden by it. */
export function effectiveTarget(name: SettingName, folder?: vscode.WorkspaceFolder): vscode.ConfigurationTarget {
  const layers = vscode.workspace.getConfiguration(SECTION, folder).inspect(name);
  return [WorkspaceFolder, Workspace].find((target) => layers?.[LAYERS[target]] !== undefined) ?? Global;
}

/** `change` is given what that one settings file holds, so that the values of the others are not copied into it. */
export async function changeSetting(
  name: SettingName,
  change: (value: unknown) => unknown,
  target: vscode.ConfigurationTarget = Global,
  folder?: vscode.WorkspaceFolder,
): Promise<void> {
  const settings = vscode.workspace.getConfiguration(SECTION, folder);
  await settings.update(name, change(settings.inspect(name)?.[LAYERS[target]]), target);
}

import { homedir } from 'node:os';
import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { parseLaunchArguments } from '../../dap/launch-attributes';
import type { SessionOptions } from '../../session/options';
import { folderOf } from '../configuration-provider';
import { type Attributes, folderAttributes, settingsAttributes } from '../launch-defaults';
import { SECTION } from '../manifest/ids';
import { request } from '../requests';

/** VS Code expands variables only for a launch. */
function expanded(attributes: Attributes, folder: string | undefined): Attributes {
  const known: Record<string, string | undefined> = { workspaceFolder: folder, userHome: homedir() };
  const expand = (text: string): string =>
    text.replace(/\$\{(env:)?(\w+)\}/g, (whole, env, name: string) => (env ? process.env : known)[name] ?? whole);
  return JSON.parse(JSON.stringify(attributes), (_, value: unknown) =>
    typeof value === 'string' ? expand(value) : value,
  ) as Attributes;
}

/** What a click would launch with. In Restricted Mode VS Code withholds the workspace's values of our settings. */
export function optionsFromSettings(dump: vscode.Uri): SessionOptions {
  const folder = folderOf(dump);
  const path = folder?.uri.fsPath;
  const settings = vscode.workspace.getConfiguration(SECTION, folder);
  const own = expanded(
    settingsAttributes({}, (name) => settings.get(name), path),
    path,
  );
  const open = (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath);
  return parseLaunchArguments({ ...own, ...folderAttributes(own, path, open), dumpPath: dump.fsPath }).session;
}

/** The session may have been given symbols since its launch. */
export async function optionsFromSession(session: vscode.DebugSession): Promise<SessionOptions> {
  const options = parseLaunchArguments(session.configuration).session;
  // This fails only for a session that has just ended.
  const { modules } = await request(session, 'modules', {}).catch(() => ({ modules: [] }));
  const folders = modules.flatMap(({ symbolFilePath }) => (symbolFilePath ? [dirname(symbolFilePath)] : []));
  return { ...options, symbolSearchPath: [options.symbolSearchPath, ...new Set(folders)].join(';') };
}

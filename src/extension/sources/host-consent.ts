import * as vscode from 'vscode';
import { fileNameOf } from '../../base/text';
import type { CustomEvents } from '../../dap/custom-protocol';
import type { DumpSessions } from '../dump-sessions';
import { inert } from '../inert-text';
import { request } from '../requests';
import { changeSetting, readSetting } from '../user-settings';

export async function askAboutHost(
  sessions: DumpSessions,
  session: vscode.DebugSession,
  { host, url, buildPath }: CustomEvents['dumpdbg/hostConsentNeeded'],
): Promise<void> {
  const answer = await vscode.window.showInformationMessage(
    inert(`Download source files from ${host}? The symbols say that ${fileNameOf(buildPath)} is at ${url}`),
    'Allow for This Session',
    'Always',
    'No',
  );
  if (answer === undefined || answer === 'No') return;
  if (sessions.all.includes(session)) await request(session, 'dumpdbg/trustHost', { host });
  // VS Code would expand a variable in a setting at the next launch.
  if (answer === 'Always' && !host.includes('${')) {
    await changeSetting('trustedHosts', () => [...new Set([...(readSetting('trustedHosts') ?? []), host])]);
  }
}

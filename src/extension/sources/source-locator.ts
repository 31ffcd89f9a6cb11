import * as vscode from 'vscode';
import { InputError } from '../../base/errors';
import { fileNameOf, printable } from '../../base/text';
import type { CustomEvents } from '../../dap/custom-protocol';
import { isRecord } from '../../dap/launch-attributes';
import type { DumpSessions } from '../dump-sessions';
import { inert } from '../inert-text';
import { request } from '../requests';
import type { SessionFrame } from '../shown-stacks';
import { changeSetting } from '../user-settings';
import type { DifferingSources } from './differing-sources';
import { savedMapping } from './saved-mapping';

const LOCATE = 'Locate Source…';

async function offerToSave(
  { workspaceFolder: folder }: vscode.DebugSession,
  mapping: { from: string; to: string },
): Promise<void> {
  const entry = savedMapping(mapping, folder?.uri.fsPath);
  if (!entry) return;
  const { Global, WorkspaceFolder } = vscode.ConfigurationTarget;
  const choice = await vscode.window.showInformationMessage(
    inert(`Files built in ${mapping.from} are now read from ${mapping.to}. Keep this for other dumps?`),
    ...(folder ? [{ title: 'Save for This Workspace', target: WorkspaceFolder }] : []),
    { title: 'Save for All Workspaces', target: Global },
  );
  if (!choice) return;
  const added = choice.target === Global ? savedMapping(mapping, undefined) : entry;
  await changeSetting('sourceFileMap', (map) => ({ ...(isRecord(map) ? map : {}), ...added }), choice.target, folder);
}

/** Lets the user point at a source file that was not found, or at a better copy of one. */
export class SourceLocator {
  private readonly toldOfMissing = new WeakSet<vscode.DebugSession>();

  constructor(
    private readonly sessions: DumpSessions,
    private readonly differing: DifferingSources,
  ) {}

  async offerForMissing(
    session: vscode.DebugSession,
    { buildPath, name }: CustomEvents['dumpdbg/sourceMissing'],
  ): Promise<void> {
    if (this.toldOfMissing.has(session)) return;
    this.toldOfMissing.add(session);
    const message = inert(`${name} was not found. It was built from ${buildPath}.`);
    if (await vscode.window.showInformationMessage(message, LOCATE)) await this.locate(session, buildPath);
  }

  /** The editor marks every such file, so only a session's first is worth a notification. */
  async warnOfDiffering(
    session: vscode.DebugSession,
    { buildPath, path }: CustomEvents['dumpdbg/sourceDiffers'],
  ): Promise<void> {
    const isFirst = !this.differing.hasAny(session);
    this.differing.mark(session, path);
    if (!isFirst) return;
    const message = inert(`This ${fileNameOf(path)} is not the file that was built, so the lines shown may be wrong.`);
    if (await vscode.window.showWarningMessage(message, LOCATE)) await this.locate(session, buildPath);
  }

  async locateFrame({ session, frame }: SessionFrame): Promise<void> {
    await this.locate(session, (await request(session, 'dumpdbg/describeSource', { frameId: frame.id })).buildPath);
  }

  /** `document` is one that the adapter serves: `debug:NAME?session=ID&ref=NUMBER`. */
  async locateDocument(document: vscode.Uri): Promise<void> {
    const query = new URLSearchParams(document.query);
    const session = this.sessions.all.find(({ id }) => id === query.get('session'));
    if (!session) throw new InputError('The session that showed this document has ended.');
    const { buildPath } = await request(session, 'dumpdbg/describeSource', {
      sourceReference: Number(query.get('ref')),
    });
    await this.locate(session, buildPath);
  }

  private async locate(session: vscode.DebugSession, buildPath: string): Promise<void> {
    if (!this.sessions.all.includes(session)) throw new InputError('That session has ended.', 'Open the dump again.');
    const name = fileNameOf(buildPath);
    const [file] =
      (await vscode.window.showOpenDialog({
        title: `Locate ${inert(name)}`,
        defaultUri: session.workspaceFolder?.uri,
      })) ?? [];
    if (!file) return;
    const args = { buildPath, path: file.fsPath };
    let answer = await request(session, 'dumpdbg/locateSource', args);
    if (answer.outcome === 'different') {
      const detail = `The checksum of ${printable(file.fsPath)} is not the one in the symbols. If you use it anyway, the lines shown may be wrong.`;
      const message = `This is not the ${printable(name)} that was built.`;
      if (!(await vscode.window.showWarningMessage(message, { modal: true, detail }, 'Use Anyway'))) return;
      this.differing.mark(session, file.fsPath);
      answer = await request(session, 'dumpdbg/locateSource', { ...args, force: true });
    }
    if (answer.outcome === 'used') await offerToSave(session, answer.mapping);
  }
}

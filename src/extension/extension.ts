import * as vscode from 'vscode';
import { adapterFactory } from './adapter-factory';
import { registerCommands } from './command-handlers';
import { configurationProvider } from './configuration-provider';
import { DumpEditor } from './dump-editor';
import { DumpSessions } from './dump-sessions';
import { DEBUG_TYPE, DUMP_EDITOR } from './manifest/ids';
import { MemoryPanels } from './memory-panels';
import { ModulesView } from './modules-view';
import { onNotices } from './notices';
import { SelectedFrameKeeper } from './selected-frame-keeper';
import { ShownStacks } from './shown-stacks';
import { DifferingSources } from './sources/differing-sources';
import { askAboutHost } from './sources/host-consent';
import { SourceLocator } from './sources/source-locator';
import { SignIns } from './symbols/sign-ins';
import { SymbolReports } from './symbols/symbol-reports';
import { SymbolServers } from './symbols/symbol-servers';
import { topFrameKeeper } from './top-frame-keeper';
import { EditorValues } from './values/editor-values';
import { HexSwitch } from './values/hex-switch';

export function activate(context: vscode.ExtensionContext): void {
  const sessions = new DumpSessions();
  const memory = new MemoryPanels(context.extensionUri);
  const editor = new DumpEditor(context, sessions);
  const stacks = new ShownStacks();
  const selection = new SelectedFrameKeeper(stacks);
  const reports = new SymbolReports(sessions);
  const servers = new SymbolServers(sessions);
  const signIns = new SignIns(context.secrets, sessions);
  const differing = new DifferingSources(stacks);
  const locator = new SourceLocator(sessions, differing);
  const hex = new HexSwitch(sessions);
  context.subscriptions.push(
    sessions,
    memory,
    editor,
    stacks,
    reports,
    differing,
    hex,
    new EditorValues(),
    new ModulesView(sessions),
    selection,
    onNotices({
      'dumpdbg/selectFrame': (session, { threadId, frameIndex }) => selection.select(session, threadId, frameIndex),
      'dumpdbg/systemSymbolsMissing': (session, { modules }) => servers.offerMicrosoft(session, modules),
      'dumpdbg/credentialsNeeded': (_, { origin }) => signIns.offer(origin),
      'dumpdbg/hostConsentNeeded': (session, body) => askAboutHost(sessions, session, body),
      'dumpdbg/sourceDiffers': (session, body) => locator.warnOfDiffering(session, body),
      'dumpdbg/sourceMissing': (session, body) => locator.offerForMissing(session, body),
    }),
    vscode.debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, adapterFactory(signIns)),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, configurationProvider),
    ...[sessions, stacks, hex, topFrameKeeper].map((tracker) =>
      vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, tracker),
    ),
    vscode.window.registerCustomEditorProvider(DUMP_EDITOR, editor, {
      // The source file covers the page at once, and the page must still load to note that it was shown.
      webviewOptions: { retainContextWhenHidden: true },
    }),
    ...registerCommands(context.extensionUri, { sessions, memory, stacks, reports, servers, signIns, locator, hex }),
  );
}

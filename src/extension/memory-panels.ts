import * as vscode from 'vscode';
import { hex } from '../base/address';
import { messageOf } from '../base/errors';
import type { Pages } from '../webview/protocol';
import { DEBUG_TYPE, MEMORY_PANEL } from './manifest/ids';
import { findStackPointer, readBytes, resolveAddress } from './memory-reader';
import { loadPage, type Post } from './page';

function selectedFrameId(session: vscode.DebugSession): number | undefined {
  const item = vscode.debug.activeStackItem;
  return item instanceof vscode.DebugStackFrame && item.session.id === session.id ? item.frameId : undefined;
}

class MemoryPanel {
  readonly panel: vscode.WebviewPanel;
  private readonly post: Post<'memory'>;

  constructor(
    extensionUri: vscode.Uri,
    private readonly session: vscode.DebugSession,
    private expression: string,
  ) {
    this.panel = vscode.window.createWebviewPanel(MEMORY_PANEL, `Memory: ${session.name}`, vscode.ViewColumn.Beside, {
      retainContextWhenHidden: true,
    });
    this.post = loadPage(this.panel, extensionUri, 'memory', (message) => this.answer(message));
  }

  async goTo(expression: string): Promise<void> {
    this.expression = expression;
    try {
      const address = await resolveAddress(this.session, expression, selectedFrameId(this.session));
      this.post({ type: 'located', expression, address: hex(address) });
    } catch (error) {
      this.post({ type: 'notLocated', expression, message: messageOf(error) });
    }
  }

  private async answer(message: Pages['memory']['toHost']): Promise<void> {
    if (message.type === 'ready') return this.goTo(this.expression);
    if (message.type === 'locate') return this.goTo(message.expression);
    try {
      const bytes = await readBytes(this.session, BigInt(message.address), message.count);
      this.post({ type: 'bytes', address: message.address, bytes });
    } catch (error) {
      this.post({ type: 'notRead', message: messageOf(error) });
    }
  }
}

/** One memory view for each session, which closes with it. */
export class MemoryPanels implements vscode.Disposable {
  private readonly bySession = new Map<string, MemoryPanel>();
  private readonly termination = vscode.debug.onDidTerminateDebugSession(({ id }) => {
    this.bySession.get(id)?.panel.dispose();
  });

  constructor(private readonly extensionUri: vscode.Uri) {}

  /** Shows the active session's memory at `expression`, or else at the stack pointer. */
  async show(expression?: string): Promise<void> {
    const session = vscode.debug.activeDebugSession;
    if (session?.type !== DEBUG_TYPE) {
      void vscode.window.showInformationMessage('Open a crash dump to view its memory.');
      return;
    }
    const target = expression ?? (await findStackPointer(session, selectedFrameId(session))) ?? '';
    const existing = this.bySession.get(session.id);
    if (existing) {
      existing.panel.reveal();
      return existing.goTo(target);
    }
    const created = new MemoryPanel(this.extensionUri, session, target);
    this.bySession.set(session.id, created);
    created.panel.onDidDispose(() => this.bySession.delete(session.id));
  }

  dispose(): void {
    this.termination.dispose();
  }
}

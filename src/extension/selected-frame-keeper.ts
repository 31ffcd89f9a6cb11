import * as vscode from 'vscode';
import { landingIndex, sameFrameIndex } from './same-frame';
import type { ShownFrame, ShownStacks } from './shown-stacks';

/** VS Code asks for a stack in pages, and selects a frame after each. */
const SETTLE_MS = 300;
const STEP_TIMEOUT_MS = 2000;
/** VS Code's own late selections undo some steps. */
const SPARE_STEPS = 4;

interface Choice {
  readonly sessionId: string;
  readonly threadId: number;
  /** Where the frame is among the thread's frames as they are now. */
  indexIn(frames: readonly ShownFrame[]): number | undefined;
}

/** A step's command returns before the frame's editor has opened, which is when the selection moves. */
function selectionMoves(): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      clearTimeout(timer);
      listener.dispose();
      resolve();
    };
    const timer = setTimeout(done, STEP_TIMEOUT_MS);
    const listener = vscode.debug.onDidChangeActiveStackItem(done);
  });
}

/**
 * When stacks refresh, VS Code selects the top of the stopped thread. If the user had chosen another of its frames,
 * this steps back to it. No command selects a frame directly, or another thread.
 */
export class SelectedFrameKeeper implements vscode.Disposable {
  private readonly listeners: vscode.Disposable;
  private choice: Choice | undefined;
  private timer: NodeJS.Timeout | undefined;
  private refreshes = 0;

  constructor(private readonly stacks: ShownStacks) {
    this.listeners = vscode.Disposable.from(
      stacks.onWillRefresh((session) => this.remember(session)),
      stacks.onDidReceiveFrames(() => this.restoreSoon()),
    );
  }

  /** Follows the console. The adapter has already selected the thread, by a `stopped` event. */
  select(session: vscode.DebugSession, threadId: number, index: number): void {
    this.choice = { sessionId: session.id, threadId, indexIn: () => index };
    this.restoreSoon();
  }

  /** Follows the summary page, whose stack may not be the session's. */
  selectIfAt(session: vscode.DebugSession, threadId: number, index: number, address: bigint): void {
    const shown = this.stacks.framesOf(session.id, threadId)[index]?.instructionPointerReference;
    if (shown !== undefined && BigInt(shown) === address) this.select(session, threadId, index);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.listeners.dispose();
  }

  private remember({ id: sessionId }: vscode.DebugSession): void {
    this.refreshes++;
    clearTimeout(this.timer);
    const selected = this.stacks.selected();
    if (this.choice?.sessionId === sessionId || selected?.session.id !== sessionId) return;
    const frames = this.stacks.framesOf(sessionId, selected.threadId);
    if (selected.index === landingIndex(frames)) return;
    this.choice = {
      sessionId,
      threadId: selected.threadId,
      indexIn: (now) => sameFrameIndex(frames, selected.index, now),
    };
  }

  private restoreSoon(): void {
    this.refreshes++;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.restore(), SETTLE_MS);
  }

  private async restore(): Promise<void> {
    const { choice, refreshes } = this;
    if (!choice) return;
    const frames = this.stacks.framesOf(choice.sessionId, choice.threadId);
    // The top frame comes alone, well before the others.
    if (frames.length < 2) return;
    const target = choice.indexIn(frames);
    // VS Code steps over dimmed frames.
    const isReachable = target !== undefined && target >= landingIndex(frames);
    for (let tries = (target ?? 0) + SPARE_STEPS; isReachable && tries > 0; tries--) {
      const selected = this.stacks.selected();
      if (selected && (selected.session.id !== choice.sessionId || selected.threadId !== choice.threadId)) break;
      if (selected?.index === target) break;
      const moved = selectionMoves();
      // With none of the new frames selected, VS Code is still opening the top one's editor.
      if (selected)
        await vscode.commands.executeCommand(
          `workbench.action.debug.callStack${target > selected.index ? 'Down' : 'Up'}`,
        );
      await moved;
      if (refreshes !== this.refreshes) return;
    }
    this.choice = undefined;
  }
}

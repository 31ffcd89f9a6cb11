import type { DebugProtocol } from '@vscode/debugprotocol';
import { setTimeout } from 'node:timers/promises';
import * as vscode from 'vscode';

type ToAdapter = Pick<DebugProtocol.StackTraceRequest, 'seq' | 'command'> & {
  arguments?: Partial<DebugProtocol.StackTraceArguments>;
};
type FromAdapter = Partial<DebugProtocol.Response & DebugProtocol.Event>;

const LOOK_EVERY_MS = 50;
const MOST_LOOKS = 100;

function hasFrameSelected(session: vscode.DebugSession, threadId: number): boolean {
  const selected = vscode.debug.activeStackItem;
  return (
    selected instanceof vscode.DebugStackFrame && selected.session.id === session.id && selected.threadId === threadId
  );
}

async function selectTopFrame(session: vscode.DebugSession, threadId: number): Promise<void> {
  // A round trip through the window, so that it has taken in the frames. It fails only if the session has ended.
  const [answer] = await Promise.allSettled([session.customRequest('threads')]);
  if (answer.status === 'rejected') return;
  // VS Code selects the replaced frame only once its editor has opened, which may be later than this.
  for (
    let looks = 0;
    looks < MOST_LOOKS && !(vscode.debug.activeStackItem instanceof vscode.DebugStackFrame);
    looks++
  ) {
    await setTimeout(LOOK_EVERY_MS);
  }
  if (hasFrameSelected(session, threadId)) await vscode.commands.executeCommand('workbench.action.debug.callStackTop');
}

/**
 * If the Call Stack view draws while the first frames are on their way, VS Code asks for them again and replaces the
 * frame that it has just selected. It then shows no exception and marks no frame, so the top one is selected anew.
 */
export const topFrameKeeper: vscode.DebugAdapterTrackerFactory = {
  createDebugAdapterTracker(session) {
    const askedThreads = new Set<number>();
    const threadOfRepeat = new Map<number, number>();
    return {
      onWillReceiveMessage({ seq, command, arguments: args }: ToAdapter) {
        const { threadId, startFrame } = args ?? {};
        if (command !== 'stackTrace' || threadId === undefined || startFrame !== 0) return;
        if (askedThreads.has(threadId)) threadOfRepeat.set(seq, threadId);
        askedThreads.add(threadId);
      },
      onDidSendMessage({ event, request_seq: seq = -1 }: FromAdapter) {
        if (event === 'stopped' || event === 'invalidated') askedThreads.clear();
        const threadId = threadOfRepeat.get(seq);
        threadOfRepeat.delete(seq);
        if (threadId !== undefined) void selectTopFrame(session, threadId);
      },
    };
  },
};

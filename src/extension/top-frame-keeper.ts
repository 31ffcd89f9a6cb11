import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';

type ToAdapter = Pick<DebugProtocol.StackTraceRequest, 'seq' | 'command'> & {
  arguments?: Partial<DebugProtocol.StackTraceArguments>;
};
type FromAdapter = Partial<DebugProtocol.Response & DebugProtocol.Event>;

async function selectTopFrame(session: vscode.DebugSession, threadId: number): Promise<void> {
  // A round trip through the window, so that it has taken in the frames. It fails only if the session has ended.
  const [answer] = await Promise.allSettled([session.customRequest('threads')]);
  const selected = vscode.debug.activeStackItem;
  if (answer.status === 'fulfilled' && selected?.session.id === session.id && selected.threadId === threadId) {
    await vscode.commands.executeCommand('workbench.action.debug.callStackTop');
  }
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

import type { Session } from '../session/session';
import type { Stack } from '../session/stack';

/** The thread and frame that commands act on. After `.cxr`, the stack is not the thread's usual one. */
export interface Position {
  readonly stack: Stack;
  readonly frameIndex: number;
}

/** Declares something that a family of commands remembers, such as where the last `d` ended. */
export type Remembered<T extends object> = () => T;

/** What one console remembers between commands. */
export class ConsoleState {
  position: Position;
  /** Where relative paths start. */
  folder = process.cwd();
  /** `q` was typed. */
  hasQuit = false;
  /** Also gets each line that is typed or printed, while a log is open. */
  log: { readonly path: string; write(line: string): void; close(): void } | undefined;
  private readonly remembered = new Map<Remembered<object>, object>();

  constructor(session: Session) {
    this.position = { stack: session.stackOf(session.stoppedThread), frameIndex: 0 };
  }

  get prompt(): string {
    return `0:${String(this.position.stack.thread.index).padStart(3, '0')}> `;
  }

  /** The one object of this console that `declaration` makes. */
  recall<T extends object>(declaration: Remembered<T>): T {
    if (!this.remembered.has(declaration)) this.remembered.set(declaration, declaration());
    return this.remembered.get(declaration) as T;
  }
}

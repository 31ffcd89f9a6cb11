import type { Session } from '../session/session';
import type { Thread } from '../target/target';

/** The thread and frame that commands act on. */
export interface Position {
  readonly thread: Thread;
  readonly frameIndex: number;
}

export interface Invocation {
  /** What follows the command's name, trimmed. */
  readonly args: string;
  readonly session: Session;
  readonly position: Position;
  readonly signal: AbortSignal | undefined;
  /** Prints one line. */
  readonly print: (line: string) => void;
}

export interface Command {
  readonly names: readonly string[];
  readonly usage: string;
  readonly summary: string;
  /** Throws an `InputError` for wrong arguments. */
  run(invocation: Invocation): void | Promise<void>;
}

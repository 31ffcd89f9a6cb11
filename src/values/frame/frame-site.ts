import type { Thread } from '../../target/target';
import type { CodePlace } from '../../unwind/code-map';
import type { Frame } from '../../unwind/frame';

/** One row of a call stack. */
export interface FrameSite {
  readonly thread: Thread;
  readonly physical: Frame;
  /** The next physical frame outward. */
  readonly caller: Frame | undefined;
  /** At the physical frame's `codeAddressOf`. */
  readonly place: CodePlace | undefined;
  readonly inlineDepth: number;
}

import { hex } from '../base/address';
import { printable } from '../base/text';
import { takingTurns } from '../base/turns';
import type { SourceLine } from '../symbols/module-symbols';
import type { Thread } from '../target/target';
import type { Frame } from '../unwind/frame';
import type { StackEnd } from '../unwind/walk';
import { symbolicName, type CodeLocation } from './code-location';

/** A row of a call stack: a physical frame, or a call that was inlined into one. */
export interface StackFrame {
  readonly thread: Thread;
  /** From 0 at the top, inlined frames included. */
  readonly index: number;
  readonly physical: Frame;
  /** Of the physical frame. */
  readonly location: CodeLocation;
  /** How many inlined calls lie between this frame and its physical one; 0 for that itself. */
  readonly inlineDepth: number;
  readonly functionName: string | undefined;
  readonly line: SourceLine | undefined;
  /** Other functions share this code, so the name and line may be those of a twin. */
  readonly folded: boolean;
  /** The user forced symbols of another build on the module. */
  readonly mismatched: boolean;
}

/** Where a stack's frames come from. */
export interface StackSource {
  walk(): Iterator<Frame, StackEnd>;
  /** The rows of one physical frame, innermost first. */
  expand(physical: Frame): readonly Omit<StackFrame, 'thread' | 'index' | 'physical'>[];
  /** Finishes loading the local symbols that the walk has run into, which may reset the stack. */
  finishLoading(): Promise<unknown>;
}

/** Why a stack may lack frames, for the ends that are not a thread's start. */
export const STACK_END_NOTES: Readonly<Record<StackEnd, string | undefined>> = {
  complete: undefined,
  'no registers': "This thread's registers are not in the dump",
  'no stack memory': 'The rest of this stack is not in the dump',
  'too deep': 'This stack is too deep to follow further',
};

/** A thread's frames, walked no further than they are asked for. */
export class Stack {
  private rows: StackFrame[] = [];
  private walker: Iterator<Frame, StackEnd> | undefined;
  private ending: StackEnd | undefined;
  private failure: { readonly error: unknown } | undefined;

  constructor(
    readonly thread: Thread,
    private readonly source: StackSource,
  ) {}

  /** `undefined` until the walk has reached the end. */
  get end(): StackEnd | undefined {
    return this.ending;
  }

  /** The frames found so far. */
  get known(): readonly StackFrame[] {
    return this.rows;
  }

  /** The first `count` frames, or all if there are fewer. */
  async frames(count = Infinity, signal?: AbortSignal): Promise<readonly StackFrame[]> {
    const turn = takingTurns(signal);
    const lacksFrames = (): boolean => this.ending === undefined && this.rows.length < count;
    while (lacksFrames()) {
      this.step();
      await turn();
      if (!lacksFrames()) await this.source.finishLoading();
    }
    return this.rows.slice(0, count);
  }

  /** Forgets the frames, as other symbols may give others. */
  reset(): void {
    this.rows = [];
    this.walker = this.ending = this.failure = undefined;
  }

  /** A walk that threw cannot go on: it would end with no reason, or leave a frame out. */
  private step(): void {
    if (this.failure) throw this.failure.error;
    try {
      this.addNextFrame();
    } catch (error) {
      this.failure = { error };
      throw error;
    }
  }

  private addNextFrame(): void {
    const next = (this.walker ??= this.source.walk()).next();
    if (next.done) this.ending = next.value;
    else {
      for (const row of this.source.expand(next.value)) {
        this.rows.push({ ...row, thread: this.thread, index: this.rows.length, physical: next.value });
      }
    }
  }
}

/** `game!tick`; with the offset where no line says where in the function the frame is. */
export function frameName(frame: StackFrame): string {
  const { module } = frame.location;
  if (!module || frame.functionName === undefined || !(frame.line || frame.inlineDepth > 0)) return callSiteName(frame);
  return printable(`${module.name}!${frame.functionName}`);
}

/** `game!tick+0x1c`. An inlined function has no start to count from. */
export function callSiteName(frame: StackFrame): string {
  const { location, inlineDepth, functionName } = frame;
  if (inlineDepth > 0) return printable(`${location.module?.name ?? ''}!${functionName ?? ''}`);
  return symbolicName(location) ?? hex(location.address);
}

/** What a reader must know before trusting the frame's name, each in brackets. */
export function frameMarks({ physical, inlineDepth, location, folded, mismatched }: StackFrame): string[] {
  return [
    ...(mismatched ? ['[mismatched symbols]'] : []),
    ...(physical.guessed ? ['[guessed]'] : []),
    ...(inlineDepth > 0 ? ['[inline]'] : []),
    ...(folded ? ['[folded]'] : []),
    ...(location.symbol?.kind === 'export' ? ['[nearest export]'] : []),
  ];
}

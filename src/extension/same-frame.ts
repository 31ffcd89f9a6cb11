import type { DebugProtocol } from '@vscode/debugprotocol';

type Frames = readonly DebugProtocol.StackFrame[];

/** The frame that VS Code selects by itself. */
export function landingIndex(frames: Frames): number {
  return Math.max(
    0,
    frames.findIndex(({ source }) => source && source.presentationHint !== 'deemphasize'),
  );
}

/**
 * Where `before[index]` is once symbols have renamed frames and added inlined ones. Frames at one address are inlined
 * or recursive calls; a frame that had no name of its own is the outermost of them.
 */
export function sameFrameIndex(before: Frames, index: number, after: Frames): number | undefined {
  const wanted = before[index];
  if (wanted?.instructionPointerReference === undefined) return undefined;
  const atAddress = (frames: Frames): number[] =>
    frames.flatMap((frame, at) =>
      frame.instructionPointerReference === wanted.instructionPointerReference ? [at] : [],
    );
  const named = (frames: Frames): number[] => atAddress(frames).filter((at) => frames[at]?.name === wanted.name);
  const nth = named(before).indexOf(index);
  return named(after)[nth] ?? atAddress(after).filter((at) => !after[at]?.name.includes('[inline]'))[nth];
}

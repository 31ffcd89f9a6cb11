import { parseBuildPath } from '../sources/build-path';
import { identifyingParts } from '../sources/foreign-trees';
import type { StackFrame } from './stack';

/** The frame that the user should see first: the top one with a line, passing over those of a toolchain's library. */
export function landingFrame(frames: readonly StackFrame[]): StackFrame | undefined {
  const withLines = frames.filter((frame) => frame.line);
  return (
    withLines.find(({ line }) => line && identifyingParts(parseBuildPath(line.file.path)) === undefined) ?? withLines[0]
  );
}

import { fileNameOf } from '../../base/text';
import type { Crash } from '../crash';
import { bounded } from './dump-text';
import { isFault } from './exception-kinds';

const SEARCHED_BYTES = 0x10000n;

/** As Microsoft's C runtime words it for a console and for a message box, and as Apple's does. */
const MESSAGES = [
  /Assertion failed: (?<expression>[^\0\n%]{1,500}), (?:function [^\0\n]{1,200}, )?file (?<file>[^\0\n]{1,300}), line (?<line>\d{1,9})/,
  /Assertion failed![^\0]{0,400}?File: (?<file>[^\0\n]{1,300})\nLine: (?<line>\d{1,9})\s{1,4}Expression: (?<expression>[^\0\n]{1,500})/i,
];

export function assertionText(expression: string, file: string | undefined, line: number | bigint | undefined): string {
  const place = file && line ? ` (${bounded(fileNameOf(file))}:${line})` : '';
  return `\`${bounded(expression)}\`${place}`;
}

/** The message of a failed assertion, from the annotations or from the buffers of the frames above the user's. */
export function assertionMessage(crash: Crash): string | undefined {
  if (!crash.exception || isFault(crash)) return undefined;
  const { target, frames, blamed } = crash;
  const start = frames[0]?.physical.sp ?? 0n;
  const length = blamed ? blamed.physical.sp - start : 0n;
  const stack = target.memory.read(start, length > 0n ? Number(length < SEARCHED_BYTES ? length : SEARCHED_BYTES) : 0);
  const annotations = target.notes().annotations.map(({ value }) => value);
  for (const text of [stack.toString('utf16le'), stack.toString('latin1'), ...annotations]) {
    const { expression, file, line } = MESSAGES.map((message) => message.exec(text)).find(Boolean)?.groups ?? {};
    if (expression !== undefined) return assertionText(expression, file, Number(line));
  }
  return undefined;
}

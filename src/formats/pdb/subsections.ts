import { Reader } from '../../base/reader';

/** Kinds of C13 subsection, named as in `cvinfo.h` without the `DEBUG_S_`. */
export const SUBSECTION = {
  LINES: 0xf2,
  FILECHKSMS: 0xf4,
  INLINEELINES: 0xf6,
  CROSSSCOPEIMPORTS: 0xf7,
  CROSSSCOPEEXPORTS: 0xf8,
} as const;

/** The bodies of a compiland's subsections of one kind. */
export function* subsectionsOf(bytes: Buffer, kind: number): Generator<Buffer> {
  const reader = new Reader(bytes, 'the line information');
  while (reader.remaining >= 8) {
    const [found, size] = [reader.u32(), reader.u32()];
    if (found === kind) yield reader.bytes(size);
    else reader.skip(size);
    reader.align(4);
  }
}

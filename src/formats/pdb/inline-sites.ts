import { FormatError } from '../../base/errors';
import { Reader } from '../../base/reader';
import { SUBSECTION, subsectionsOf } from './subsections';
import { bodyOf, S, type SymbolRecord } from './symbol-records';

export interface InlineSite {
  /** The inlined function's index in the IPI stream. */
  readonly inlinee: number;
  readonly ranges: readonly InlineRange[];
}

export interface InlineRange {
  /** 0 for the procedure's main body, else the number of its separated part. */
  readonly chunk: number;
  /** From the start of the chunk, however deep the site is nested. */
  readonly offset: number;
  readonly size: number;
  /** From the inlined function's first line. */
  readonly lineDelta: number;
  /** `undefined` for the file that the inlined function starts in. */
  readonly fileId: number | undefined;
}

export interface InlineeStart {
  readonly fileId: number;
  readonly line: number;
}

const HAS_EXTRA_FILES = 1;

export function readInlineeStarts(subsections: Buffer): ReadonlyMap<number, InlineeStart> {
  const starts = new Map<number, InlineeStart>();
  for (const body of subsectionsOf(subsections, SUBSECTION.INLINEELINES)) {
    const reader = new Reader(body, 'the list of inlined functions');
    const signature = reader.u32();
    while (reader.remaining > 0) {
      starts.set(reader.u32(), { fileId: reader.u32(), line: reader.u32() });
      if (signature === HAS_EXTRA_FILES) reader.skip(reader.u32() * 4);
    }
  }
  return starts;
}

/** `undefined` for a record of another kind. */
export function readInlineSite(record: SymbolRecord): InlineSite | undefined {
  if (record.kind !== S.INLINESITE && record.kind !== S.INLINESITE2) return undefined;
  const body = bodyOf(record).skip(8);
  const inlinee = body.u32();
  if (record.kind === S.INLINESITE2) body.skip(4);
  const builder = new RangeBuilder();
  while (body.remaining > 0) {
    const opcode = readCompressed(body);
    if (opcode === 0) break;
    const annotation = ANNOTATIONS[opcode];
    if (!annotation) throw new FormatError(`an inline site has the unknown annotation ${opcode}`);
    annotation(builder, readCompressed(body), body);
  }
  return { inlinee, ranges: builder.ranges };
}

/** The state that a site's binary annotations change. A range lasts until the next one, unless it is given a length. */
class RangeBuilder {
  readonly ranges: InlineRange[] = [];
  offset = 0;
  lineDelta = 0;
  fileId: number | undefined;
  private chunk = 0;
  private open: Omit<InlineRange, 'size'> | undefined;

  begin(distance: number): void {
    this.offset += distance;
    if (this.open) this.close(this.offset - this.open.offset);
    this.open = { chunk: this.chunk, offset: this.offset, lineDelta: this.lineDelta, fileId: this.fileId };
  }

  close(size: number): void {
    if (this.open && size > 0) this.ranges.push({ ...this.open, size });
    this.open = undefined;
  }

  enterChunk(chunk: number): void {
    if (chunk === this.chunk) return;
    this.chunk = chunk;
    this.offset = 0;
    this.open = undefined;
  }
}

type Annotation = (state: RangeBuilder, operand: number, rest: Reader) => void;

const ignore: Annotation = () => undefined;

/** By `BinaryAnnotationOpcode`. 7 to 10 and 13 concern columns, and the ends and kinds of statements. */
const ANNOTATIONS: Readonly<Record<number, Annotation>> = {
  1: (state, offset) => (state.offset = offset),
  2: (state, chunk) => state.enterChunk(chunk),
  3: (state, distance) => state.begin(distance),
  4: (state, length) => {
    state.close(length);
    state.offset += length;
  },
  5: (state, fileId) => (state.fileId = fileId),
  6: (state, delta) => (state.lineDelta += signed(delta)),
  7: ignore,
  8: ignore,
  9: ignore,
  10: ignore,
  11: (state, both) => {
    state.lineDelta += signed(both >> 4);
    state.begin(both & 0xf);
  },
  // Unlike after 4, the next distance counts from the start of this range.
  12: (state, length, rest) => {
    state.begin(readCompressed(rest));
    state.close(length);
  },
  13: ignore,
};

function readCompressed(reader: Reader): number {
  const first = reader.u8();
  if (first < 0x80) return first;
  if (first < 0xc0) return ((first & 0x3f) << 8) | reader.u8();
  if (first < 0xe0) return ((first & 0x1f) << 24) | reader.bytes(3).readUIntBE(0, 3);
  throw new FormatError('an inline site has a number that is not valid');
}

function signed(operand: number): number {
  return operand & 1 ? -(operand >> 1) : operand >> 1;
}

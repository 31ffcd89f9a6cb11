import { sliceSource, type ByteSource } from '../../base/byte-source';
import { FormatError } from '../../base/errors';
import { decodeNarrow, Reader } from '../../base/reader';

/** The `/names` stream: file names and frame programs, by offset. */
export type StringTable = (offset: number) => string;

const WHAT = 'the name table';
const SIGNATURE = 0xeffeeffe;
const HEADER_SIZE = 12;
const LONGEST_STRING = 1 << 16;

export function openStringTable(stream: ByteSource): StringTable {
  const header = new Reader(stream.read(0, HEADER_SIZE), WHAT);
  if (header.u32() !== SIGNATURE) throw new FormatError(`${WHAT} has a wrong signature`);
  const strings = sliceSource(stream, HEADER_SIZE, header.skip(4).u32());
  return (offset) => decodeNarrow(zeroTerminated(strings, offset, WHAT));
}

/** The bytes from `offset` up to the next zero. */
export function zeroTerminated(source: ByteSource, offset: number, what: string): Buffer {
  for (let length = 256; length <= LONGEST_STRING; length *= 16) {
    const bytes = source.read(offset, length);
    const end = bytes.indexOf(0);
    if (end >= 0) return bytes.subarray(0, end);
  }
  throw new FormatError(`${what} is cut short`);
}

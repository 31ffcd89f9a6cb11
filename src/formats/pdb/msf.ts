import { available, bufferSource, NO_BYTES, readExactly, type ByteSource } from '../../base/byte-source';
import { FormatError } from '../../base/errors';
import { lazy } from '../../base/memo';
import { Reader } from '../../base/reader';
import { at } from '../../base/search';

/** The numbered streams of a PDB, whichever container holds them. */
export interface Streams {
  /** A stream that the file lacks is empty. */
  stream(index: number): ByteSource;
}

export const MSF7_MAGIC = 'Microsoft C/C++ MSF 7.00\r\n\x1aDS\0\0\0';
export const EMPTY_STREAM: ByteSource = bufferSource(NO_BYTES);

const HEADER_SIZE = 52;
const PAGE_SIZES = [512, 1024, 2048, 4096, 8192, 16384, 32768];
const DELETED = 0xffffffff;
const NO_STREAM = 0xffff;
const DIRECTORY = 'the stream directory';

export function openMsf7(file: ByteSource): Streams {
  const header = new Reader(file.read(0, HEADER_SIZE), 'the file', MSF7_MAGIC.length);
  const pageSize = header.u32();
  const pageCount = header.skip(4).u32();
  const directorySize = header.u32();
  if (!PAGE_SIZES.includes(pageSize)) throw new FormatError(`its page size of ${pageSize} is not valid`);
  if (pageCount * pageSize > file.size) {
    throw new FormatError(`the file is cut short (it has ${file.size} of ${pageCount * pageSize} bytes)`);
  }

  const pagesFor = (size: number): number => Math.ceil(size / pageSize);
  const listedIn = (list: ByteSource, start: number, size: number): ByteSource =>
    scatteredSource(file, pageSize, size, (index) => readExactly(list, start + index * 4, 4, DIRECTORY).readUInt32LE());
  const directory = listedIn(listedIn(file, HEADER_SIZE, pagesFor(directorySize) * 4), 0, directorySize);
  const count = readExactly(directory, 0, 4, DIRECTORY).readUInt32LE();
  const sizes = readExactly(directory, 4, Math.min(count, NO_STREAM) * 4, DIRECTORY);
  const sizeOf = (index: number): number => {
    const size = sizes.readUInt32LE(index * 4);
    return size === DELETED ? 0 : size;
  };
  const listStarts = lazy(() => {
    const starts = new Float64Array(sizes.length / 4);
    for (let index = 0, start = 4 + count * 4; index < starts.length; index++) {
      starts[index] = start;
      start += pagesFor(sizeOf(index)) * 4;
    }
    return starts;
  });

  return {
    stream: (index) =>
      index < sizes.length / 4 ? listedIn(directory, at(listStarts(), index), sizeOf(index)) : EMPTY_STREAM,
  };
}

/** `size` bytes that lie in the pages of `file` that `pageAt` names. */
function scatteredSource(
  file: ByteSource,
  pageSize: number,
  size: number,
  pageAt: (index: number) => number,
): ByteSource {
  if (size > file.size) throw new FormatError('a stream is larger than the file');
  return {
    size,
    read(offset, length) {
      const end = offset + available(size, offset, length);
      const runs: Buffer[] = [];
      for (let position = offset; position < end;) {
        const first = Math.floor(position / pageSize);
        const page = pageAt(first);
        let next = first + 1;
        while (next * pageSize < end && pageAt(next) === page + next - first) next++;
        const count = Math.min(end, next * pageSize) - position;
        runs.push(readExactly(file, page * pageSize + (position % pageSize), count, 'a stream'));
        position += count;
      }
      return runs.length === 1 ? at(runs, 0) : Buffer.concat(runs);
    },
  };
}

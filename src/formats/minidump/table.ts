import { NO_BYTES } from '../../base/byte-source';
import { FormatError, InputError } from '../../base/errors';
import { Reader } from '../../base/reader';
import type { Location, Minidump } from './minidump';

/** Whole records of one size. */
export interface Table {
  readonly bytes: Buffer;
  readonly count: number;
  readonly stride: number;
}

export interface TableShape {
  /** The records in the plural, such as "threads". */
  readonly what: string;
  readonly recordSize: number;
  /** Above what real programs have. */
  readonly most: number;
}

const EMPTY: Table = { bytes: NO_BYTES, count: 0, stride: 1 };
const LARGEST_RECORD = 1024;
const LARGEST_TABLE = 1 << 29;
/** A list with this many bad fields is not a list, and each failure takes time. */
const MOST_FAILURES = 2000;

/** Records behind a 32-bit count. */
export function countedTable(dump: Minidump, location: Location | undefined, shape: TableShape): Table {
  if (!location || location.size === 0) return EMPTY;
  const count = new Reader(dump.bytes(location, 4), 'the list').u32();
  // Some of Breakpad's writers align the records to 8 bytes, which only the size of the stream tells.
  const headerSize = location.size === 8 + count * shape.recordSize ? 8 : 4;
  return tableAt(dump, location, shape, { headerSize, stride: shape.recordSize, count });
}

/** Records behind a header that gives its own size, theirs and their count. */
export function describedTable(dump: Minidump, location: Location | undefined, shape: TableShape): Table {
  if (!location) return EMPTY;
  const header = new Reader(dump.bytes(location, 12), 'the list');
  const layout = { headerSize: header.u32(), stride: header.u32(), count: header.u32() };
  if (layout.count === 0) return EMPTY;
  if (layout.headerSize < 12 || layout.stride < shape.recordSize || layout.stride > LARGEST_RECORD) {
    throw new FormatError('the header of the list is damaged');
  }
  return tableAt(dump, location, shape, layout);
}

/** As many of the records as the stream and the file hold. */
export function tableAt(
  dump: Minidump,
  location: Location,
  shape: TableShape,
  { headerSize, stride, count }: { headerSize: number; stride: number; count: number },
): Table {
  const size = Math.min(location.size - headerSize, Math.min(count, shape.most) * stride, LARGEST_TABLE);
  const bytes = dump.source.read(location.offset + headerSize, size);
  const whole = Math.floor(bytes.length / stride);
  if (whole < count) dump.warn(`The dump lists ${count} ${shape.what}, of which ${whole} could be read.`);
  return { bytes, count: whole, stride };
}

export function mapRecords<T>(table: Table, read: (record: Reader) => T): T[] {
  const reader = new Reader(table.bytes, 'a record');
  return Array.from({ length: table.count }, (_, index) => read(reader.seek(index * table.stride)));
}

/** For fields that lie outside their record: a bad one costs only itself, and only the first leaves a warning. */
export function fieldGuard(dump: Minidump, what: string): <T>(read: () => T) => T | undefined {
  let failures = 0;
  return (read) => {
    if (failures >= MOST_FAILURES) return undefined;
    try {
      return read();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (failures++ === 0) dump.warn(`Some ${what} could not be read: ${error.message}.`);
      return undefined;
    }
  };
}

import { readLocation, type Location, type Minidump } from './minidump';
import { countedTable, describedTable, fieldGuard, mapRecords } from './table';

export interface ThreadRecord {
  readonly id: number;
  readonly suspendCount?: number;
  readonly teb: bigint;
  readonly stackStart: bigint;
  /** Its offset is 0 where the bytes are only in a memory list. */
  readonly stack: Location;
  readonly context: Location;
}

/** In units of 100 ns. `created` counts from 1601, and is 0 where unknown. */
export interface ThreadTimesRecord {
  readonly created: bigint;
  readonly kernel: bigint;
  readonly user: bigint;
}

const MOST_THREADS = 1 << 18;
const ERROR_THREAD = 0x1;
const INVALID_INFO = 0x8;

export function readThreads(dump: Minidump): ThreadRecord[] {
  const plain = dump.stream('threads');
  const shape = { what: 'threads', recordSize: plain ? 48 : 64, most: MOST_THREADS };
  return mapRecords(countedTable(dump, plain ?? dump.stream('threadsEx'), shape), (record) => ({
    id: record.u32(),
    suspendCount: record.u32() | 0,
    teb: record.skip(8).u64(),
    stackStart: record.u64(),
    stack: readLocation(record),
    context: readLocation(record),
  }));
}

/** By thread id. */
export function readThreadNames(dump: Minidump): Map<number, string> {
  const shape = { what: 'thread names', recordSize: 12, most: MOST_THREADS };
  const guarded = fieldGuard(dump, shape.what);
  const names = mapRecords(countedTable(dump, dump.stream('threadNames'), shape), (record) => {
    const id = record.u32();
    return [id, guarded(() => dump.wideString(Number(record.u64()))) ?? ''] as const;
  });
  return new Map(names.filter(([, name]) => name !== ''));
}

/** By thread id. */
export function readThreadTimes(dump: Minidump): Map<number, ThreadTimesRecord> {
  const shape = { what: 'thread times', recordSize: 48, most: MOST_THREADS };
  const records = mapRecords(describedTable(dump, dump.stream('threadInfo'), shape), (record) => ({
    id: record.u32(),
    flags: record.u32(),
    times: { created: record.skip(8).u64(), kernel: record.skip(8).u64(), user: record.u64() },
  }));
  const valid = records.filter(({ flags }) => (flags & (ERROR_THREAD | INVALID_INFO)) === 0);
  return new Map(valid.map(({ id, times }) => [id, times]));
}

/** The thread that Breakpad started in order to write the dump. */
export function readWriterThreadId(dump: Minidump): number | undefined {
  const record = dump.record('breakpad', 12);
  if (!record) return undefined;
  const [valid, writer, requester] = [record.u32(), record.u32(), record.u32()];
  const wroteItsOwn = (valid & 2) !== 0 && writer === requester;
  return (valid & 1) === 0 || wroteItsOwn ? undefined : writer;
}

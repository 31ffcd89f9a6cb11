import type { Cpu } from '../arch/cpu';
import { orWarn } from '../base/errors';
import { lazy } from '../base/memo';
import { at } from '../base/search';
import { plural } from '../base/text';
import type { Minidump } from '../formats/minidump/minidump';
import { readThreadNames, readThreadTimes, readWriterThreadId } from '../formats/minidump/threads';
import type { ThreadRecord, ThreadTimesRecord } from '../formats/minidump/threads';
import { readContext, type DumpView } from './dump-view';
import type { Thread, ThreadTimes } from './target';

const TICKS_PER_MILLISECOND = 10_000;
const MILLISECONDS_FROM_1601_TO_1970 = 11_644_473_600_000;

export function withoutRepeatedIds(dump: Minidump, records: readonly ThreadRecord[]): ThreadRecord[] {
  const seen = new Set<number>();
  const unique = records.filter(({ id }) => !seen.has(id) && seen.add(id));
  const repeats = records.length - unique.length;
  if (repeats > 0) dump.warn(`Left out ${plural(repeats, 'thread')} whose id the dump had already listed.`);
  return unique;
}

/** `mainId` is the main thread's id, where the system tells it. */
export function threadsOf(
  dump: Minidump,
  records: readonly ThreadRecord[],
  { dumpCpu, view, mainId }: { dumpCpu: Cpu; view: DumpView; mainId: number | undefined },
): { threads: Thread[]; mainThread: Thread } {
  const names = orWarn(dump.warn, 'The thread names', () => readThreadNames(dump));
  const times = orWarn(dump.warn, 'The thread times', () => readThreadTimes(dump));
  const writerId = orWarn(dump.warn, "Breakpad's information", () => readWriterThreadId(dump));
  const threads = records.map((record, index): Thread => {
    const { id } = record;
    const context = lazy(() =>
      view.context(record, readContext(dump, dumpCpu, record.context, `The registers of thread ${id}`)),
    );
    const stack = lazy(() => view.stack(record, context));
    return {
      id,
      index,
      name: names?.get(id),
      suspendCount: record.suspendCount,
      teb: view.teb(record),
      get stack() {
        return stack();
      },
      times: timesOf(times?.get(id)),
      wroteTheDump: id === writerId,
      context,
    };
  });
  const mainThread =
    threads.find(({ id }) => id === mainId) ??
    oldest(threads, ({ id }) => times?.get(id)?.created) ??
    threads.find(({ wroteTheDump }) => !wroteTheDump) ??
    at(threads, 0);
  return { threads, mainThread };
}

function oldest(threads: readonly Thread[], createdOf: (thread: Thread) => bigint | undefined): Thread | undefined {
  let best: { thread: Thread; created: bigint } | undefined;
  for (const thread of threads) {
    const created = createdOf(thread);
    if (created && (!best || created < best.created)) best = { thread, created };
  }
  return best?.thread;
}

function timesOf(record: ThreadTimesRecord | undefined): ThreadTimes | undefined {
  if (!record) return undefined;
  const sinceEpoch = Number(record.created / BigInt(TICKS_PER_MILLISECOND)) - MILLISECONDS_FROM_1601_TO_1970;
  return {
    createdAt: sinceEpoch > 0 ? new Date(sinceEpoch) : undefined,
    userMilliseconds: Number(record.user) / TICKS_PER_MILLISECOND,
    kernelMilliseconds: Number(record.kernel) / TICKS_PER_MILLISECOND,
  };
}

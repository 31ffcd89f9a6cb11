import { hexDigits } from '../../../base/address';
import { InputError } from '../../../base/errors';
import type { ThreadTimes } from '../../../target/target';
import type { Command } from '../../command';
import { formatDuration, formatTime } from '../../format';
import { Arguments } from '../../masm/arguments';
import { MissingData } from '../../missing-data';

type Measure = (times: ThreadTimes, dumpedAt: Date | undefined) => number | undefined;

/** In the order of the bits of `!runaway`'s flags. */
const MEASURES: readonly (readonly [title: string, measure: Measure])[] = [
  ['User Mode Time', ({ userMilliseconds }) => userMilliseconds],
  ['Kernel Mode Time', ({ kernelMilliseconds }) => kernelMilliseconds],
  // The dump's time is in whole seconds, so a young thread may seem to come after it.
  ['Elapsed Time', ({ createdAt }, now) => createdAt && now && Math.max(0, now.getTime() - createdAt.getTime())],
];

export const threadTimes: Command = {
  names: ['.ttime'],
  usage: '.ttime',
  summary: 'Show when the thread was created, and how long it has run',
  run({ args, position, print }) {
    if (args !== '') throw new InputError('.ttime takes no arguments.', 'Write ~2e .ttime for another thread.');
    const { times } = position.stack.thread;
    if (!times) throw new MissingData("This thread's running time", "the threads' times");
    print(`Created: ${times.createdAt ? formatTime(times.createdAt) : 'not in the dump'}`);
    print(`Kernel:  ${formatDuration(times.kernelMilliseconds)}`);
    print(`User:    ${formatDuration(times.userMilliseconds)}`);
  },
};

export const runaway: Command = {
  names: ['!runaway'],
  usage: '!runaway [FLAGS]',
  summary: 'Rank the threads by their time: 1 in user mode, 2 in the kernel, 4 since they were created',
  async run(invocation) {
    const { session, print, turn } = invocation;
    const args = await Arguments.of(invocation);
    const flags = args.optionalExpression() ?? 1n;
    args.end();
    if ((flags & 7n) === 0n) throw new InputError('Those flags select no time.', 'Add up 1, 2 and 4.');
    const { threads, process } = session.target;
    if (!threads.some(({ times }) => times)) throw new MissingData("The threads' running time", "the threads' times");
    for (const [title, measure] of MEASURES.filter((_, bit) => (flags >> BigInt(bit)) & 1n)) {
      print(` ${title}`);
      print('  Thread       Time');
      const rows = threads.map((thread) => ({ thread, time: thread.times && measure(thread.times, process.dumpedAt) }));
      for (const { thread, time } of rows.sort((a, b) => (b.time ?? -1) - (a.time ?? -1))) {
        await turn();
        const label = `${String(thread.index).padStart(5)}:${hexDigits(thread.id).padEnd(8)}`;
        print(`${label} ${time === undefined ? 'not in the dump' : formatDuration(time)}`);
      }
    }
  },
};

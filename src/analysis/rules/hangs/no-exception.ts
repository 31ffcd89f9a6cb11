import type { Rule } from '../../cause';
import { describeWait, waitPhrase, waitsOf } from '../../hang/waits';

const MOST_LINKS_SHOWN = 8;

/** Follows the main thread's wait from owner to owner. */
export const noException: Rule = async (crash) => {
  if (crash.exception) return undefined;
  const waits = await waitsOf(crash);
  const main = waits.find(({ thread }) => thread === crash.target.mainThread);
  const chain = new Set(main && [main]);
  for (const { owner } of chain) {
    const next = waits.find(({ thread }) => thread === owner);
    if (next && chain.size < MOST_LINKS_SHOWN) chain.add(next);
  }
  const evidence = [...chain].map(describeWait);
  if (waits.some(({ lacksSection }) => lacksSection)) {
    evidence.push(
      'The dump does not show which critical section a thread waits for, so a deadlock is not ruled out. ' +
        'A dump written with MiniDumpWithFullMemory holds the sections and their owners.',
    );
  }
  const summary = `The dump records no exception.${main ? ` The main thread ${waitPhrase(main)}.` : ''}`;
  return { kind: 'no-exception', summary, evidence, confidence: 'certain' };
};

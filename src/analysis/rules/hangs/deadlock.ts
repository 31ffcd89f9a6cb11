import type { Thread } from '../../../target/target';
import { isUsers } from '../../blame';
import type { Finding, Rule } from '../../cause';
import type { CrashFrame, Scene } from '../../crash';
import { describeWait, waitsOf, type Wait } from '../../hang/waits';
import { stableName } from '../../signature';
import { whereBlamed } from '../../wording';

/** A debugger's break-in and its timeout, a critical section's timeout, and Windows Error Reporting's mark of a hang. */
const HANG_CODES = new Set([0x80000003, 0x80000007, 0xc0000194, 0xcfffffff]);
const MOST_EDGES_SHOWN = 16;

/** Beside any other exception, a deadlock is not why the process ended. */
export const deadlock: Rule = (crash) =>
  !crash.exception || HANG_CODES.has(crash.exception.code) ? findDeadlock(crash) : undefined;

export async function findDeadlock(scene: Scene): Promise<Finding | undefined> {
  const waits = await waitsOf(scene);
  const [cycle] = cyclesOf(waits)
    .map(inStableOrder)
    .sort((a, b) => compare(a.map(placeName).join(), b.map(placeName).join()));
  if (cycle) return cycleFinding(cycle);
  const orphaned = waits.filter(({ lock, owner }) => lock && !owner);
  return orphaned.length > 0 ? orphanFinding(inStableOrder(orphaned)) : undefined;
}

function cyclesOf(waits: readonly Wait[]): Wait[][] {
  const unvisited = new Map<Thread | undefined, Wait>(waits.map((wait) => [wait.thread, wait]));
  const cycles: Wait[][] = [];
  for (const first of unvisited.values()) {
    const path: Wait[] = [];
    for (let wait: Wait | undefined = first; wait; wait = unvisited.get(wait.owner)) {
      unvisited.delete(wait.thread);
      path.push(wait);
    }
    const start = path.findIndex(({ thread }) => thread === path.at(-1)?.owner);
    if (start >= 0) cycles.push(path.slice(start));
  }
  return cycles;
}

function cycleFinding(cycle: readonly Wait[]): Finding {
  const blamed = cycle.map(usersFrame).find(Boolean);
  const isSure = cycle.every(({ lock }) => lock?.knownBy === 'function');
  const edges = cycle.toSorted((a, b) => a.thread.index - b.thread.index).slice(0, MOST_EDGES_SHOWN);
  return {
    kind: 'deadlock',
    summary: `${cycle.length} threads each wait for a lock that another of them holds${blamed ? `, one of them${whereBlamed({ blamed })}` : ''}.`,
    evidence: edges.map(describeWait),
    confidence: isSure ? 'certain' : 'likely',
    ...(blamed && { blamed }),
    signatureNames: [...new Set(cycle.map(placeName))],
  };
}

function orphanFinding(waits: readonly Wait[]): Finding {
  const blamed = waits.map(usersFrame).find(Boolean);
  return {
    kind: 'deadlock',
    summary: `A thread waits${whereBlamed({ blamed })} for a critical section whose owner is gone.`,
    evidence: [
      ...waits.slice(0, MOST_EDGES_SHOWN).map(describeWait),
      "The owner has exited, unless the dump's writer left it out.",
    ],
    confidence: 'likely',
    fix: 'Release the lock on every path out of the thread, and do not end threads with TerminateThread.',
    ...(blamed && { blamed }),
  };
}

function usersFrame({ frames }: Wait): CrashFrame | undefined {
  return frames.find(isUsers);
}

function placeName(wait: Wait): string {
  const frame = usersFrame(wait);
  const module = frame?.place?.module.fileName.toLowerCase() ?? 'system';
  return frame?.functionName === undefined ? module : `${module}!${stableName(frame.functionName)}`;
}

/** Thread numbers differ from run to run. */
function inStableOrder(waits: readonly Wait[]): Wait[] {
  return waits.toSorted((a, b) => compare(placeName(a), placeName(b)));
}

function compare(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}

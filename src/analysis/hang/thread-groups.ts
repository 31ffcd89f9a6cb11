import type { Thread } from '../../target/target';
import type { CrashFrame, Scene } from '../crash';
import { HANG_FRAMES, waitsOf } from './waits';

export interface ThreadGroup {
  readonly threads: readonly Thread[];
  /** The first thread's. */
  readonly frames: readonly CrashFrame[];
  readonly wait: string | undefined;
}

/** Threads with the same top frames and the same wait. The crashed or main thread's group leads, then larger ones. */
export async function threadGroups(scene: Scene): Promise<readonly ThreadGroup[]> {
  const { threads, exception, mainThread } = scene.target;
  const first = exception?.thread ?? mainThread;
  const waits = new Map((await waitsOf(scene)).map(({ thread, text }) => [thread, text]));
  const groups = new Map<string | Thread, ThreadGroup & { threads: Thread[] }>();
  for (const thread of new Set([first, ...threads])) {
    const frames = await scene.framesOf(thread, HANG_FRAMES);
    const wait = waits.get(thread);
    // Two stacks of which nothing is known are not thereby the same.
    const key = frames.length === 0 ? thread : [wait, ...frames.map(({ physical }) => physical.pc)].join();
    const group = groups.get(key) ?? { threads: [], frames, wait };
    group.threads.push(thread);
    groups.set(key, group);
  }
  const all = [...groups.values()];
  return [...all.slice(0, 1), ...all.slice(1).sort((a, b) => b.threads.length - a.threads.length)];
}

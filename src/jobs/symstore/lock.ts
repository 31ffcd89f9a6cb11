import { randomUUID } from 'node:crypto';
import { lstat, mkdir, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, systemCodeOf } from '../../base/errors';
import { namesIn, unlessMissing } from './record-file';

const LOCK_NAME = 'dumpdbg.lock';
const HEARTBEAT_MS = 5000;
const STALE_MS = 60_000;
const POLL_MS = 50;
const LONGEST_WAIT_MS = 600_000;
/** Windows refuses with the last two. */
const TAKEN = ['ENOTEMPTY', 'EEXIST', 'EPERM', 'EACCES'];

/**
 * Runs `work` while no other process does so for `folder`. The lock is a folder with one file in it, named for its
 * holder, and is taken by one rename. Breaking it removes that very file, so it can never hit a later holder's.
 */
export async function withLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const lock = join(folder, LOCK_NAME);
  const holder = randomUUID();
  await acquire(lock, holder);
  // A beat that fails only lets the lock age.
  const beat = (): void => void writeFile(join(lock, holder), 'held', { flag: 'r+' }).catch(() => undefined);
  const heartbeat = setInterval(beat, HEARTBEAT_MS);
  try {
    return await work();
  } finally {
    clearInterval(heartbeat);
    await rm(join(lock, holder), { force: true });
    await removeIfEmpty(lock);
  }
}

async function acquire(lock: string, holder: string): Promise<void> {
  const claim = `${lock}.${holder}`;
  await mkdir(claim);
  try {
    const deadline = Date.now() + LONGEST_WAIT_MS;
    while (Date.now() < deadline) {
      await writeFile(join(claim, holder), 'held');
      try {
        await rename(claim, lock);
        return;
      } catch (error) {
        if (!TAKEN.includes(systemCodeOf(error) ?? '')) throw error;
      }
      // A share's clock may differ from ours, so ask it for the time.
      await breakIfStale(lock, (await lstat(join(claim, holder))).mtimeMs);
      await sleep(POLL_MS);
    }
    throw new InputError('The store stays locked.', `If no other build is publishing, remove ${lock}.`);
  } finally {
    await rm(claim, { recursive: true, force: true });
  }
}

async function breakIfStale(lock: string, nowMs: number): Promise<void> {
  for (const holder of namesIn(lock)) {
    const stats = await lstat(join(lock, holder)).catch(unlessMissing);
    if (stats && nowMs - stats.mtimeMs > STALE_MS) await rm(join(lock, holder), { force: true });
  }
  await removeIfEmpty(lock);
}

export async function removeIfEmpty(folder: string): Promise<void> {
  // Whatever the reason for a refusal, a folder that stays does no harm.
  await rmdir(folder).catch(() => undefined);
}

import { createReadStream, createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { systemCodeOf } from '../../base/errors';
import type { Download, DownloadRequest } from '../net/downloader';

const PATIENCE_MILLISECONDS = 30_000;

/** `undefined` where the system refuses. */
export async function ifAllowed<T>(call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (systemCodeOf(error) === undefined) throw error;
    return undefined;
  }
}

/**
 * A call to a network share can hang and cannot be aborted, so it is left behind. Fails with `ETIMEDOUT` unless
 * `work` ends or calls `isAlive` in time.
 */
export async function patiently<T>(signal: AbortSignal, work: (isAlive: () => void) => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  let giveUp: (reason: unknown) => void;
  const givenUp = new Promise<never>((_, reject) => (giveUp = reject));
  const onAbort = (): void => giveUp(signal.reason);
  const timer = setTimeout(() => {
    giveUp(Object.assign(new Error('it did not answer in time'), { code: 'ETIMEDOUT' }));
  }, PATIENCE_MILLISECONDS);
  signal.addEventListener('abort', onAbort);
  try {
    return await Promise.race([work(() => timer.refresh()), givenUp]);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', onAbort);
  }
}

export type Transfer = Omit<DownloadRequest, 'url'>;

/** Copies a file from a disk or share as if it were downloaded. The caller removes what is left of a failure. */
export async function copyFrom(source: string, { path, mostBytes, signal, onProgress }: Transfer): Promise<Download> {
  try {
    return await patiently(signal, async (isAlive): Promise<Download> => {
      const stats = await ifAllowed(stat(source));
      if (!stats?.isFile()) return { outcome: 'missing' };
      if (stats.size > mostBytes) return { outcome: 'failed', why: 'it is too large' };
      const input = createReadStream(source, { highWaterMark: 1 << 20 });
      const copied = pipeline(input, createWriteStream(path, { flags: 'wx' }), { signal });
      input.on('data', () => {
        isAlive();
        onProgress?.(input.bytesRead, stats.size);
      });
      await copied;
      return { outcome: 'saved', bytes: input.bytesRead };
    });
  } catch (error) {
    signal.throwIfAborted();
    const code = systemCodeOf(error);
    if (code === undefined) throw error;
    return { outcome: code === 'ETIMEDOUT' ? 'unreachable' : 'failed', why: `it could not be copied (${code})` };
  }
}

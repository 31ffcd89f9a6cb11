import { setImmediate } from 'node:timers/promises';

const TURN_MILLISECONDS = 15;

/** For a long job: awaiting the result now and then lets other requests in, and throws once `signal` is aborted. */
export function takingTurns(signal?: AbortSignal): () => Promise<void> {
  let started = performance.now();
  return async () => {
    if (performance.now() - started >= TURN_MILLISECONDS) {
      await setImmediate();
      started = performance.now();
    }
    signal?.throwIfAborted();
  };
}

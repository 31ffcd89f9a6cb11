import { setTimeout as delay } from 'node:timers/promises';

export const TIMEOUT_MS = 60_000;
const POLL_MS = 50;

/** Retries `attempt` until it stops throwing, and returns its result. On a timeout, throws its last error. */
export async function until(attempt, timeoutMs = TIMEOUT_MS) {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await delay(POLL_MS);
  }
}

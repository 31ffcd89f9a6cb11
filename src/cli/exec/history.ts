import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { systemCodeOf } from '../../base/errors';
import { defaultCachePath } from '../../symbols/store/servers';

export const HISTORY_LINES = 1000;
/** A URL with a password or a query, which may be a token. */
const MAY_HOLD_SECRET = /:\/\/\S*[@?]/;

function historyPath(): string {
  return join(defaultCachePath(), 'console-history.txt');
}

/** The newest line first. */
export function loadHistory(): string[] {
  return withoutDisk([], () => readFileSync(historyPath(), 'utf8').split('\n').filter(Boolean));
}

/** Reads the file anew, as another prompt may have added to it. */
export function addToHistory(line: string): void {
  if (line.trim() === '' || MAY_HOLD_SECRET.test(line)) return;
  const lines = [line, ...loadHistory().filter((old) => old !== line)].slice(0, HISTORY_LINES);
  withoutDisk(undefined, () => {
    mkdirSync(dirname(historyPath()), { recursive: true });
    writeFileSync(historyPath(), `${lines.join('\n')}\n`, { mode: 0o600 });
  });
}

/** The prompt works without a history. */
function withoutDisk<T>(fallback: T, act: () => T): T {
  try {
    return act();
  } catch (error) {
    if (systemCodeOf(error) === undefined) throw error;
    return fallback;
  }
}

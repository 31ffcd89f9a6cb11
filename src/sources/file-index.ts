import { join } from 'node:path';
import { nameKey } from './build-path';
import { addTo, entriesOf, isOnDisk } from './disk';

export interface FileIndex {
  /** False where the walk was cut off, so that a name may have more files than are given. */
  readonly complete: boolean;
  readonly named: (name: string) => readonly string[];
  readonly names: () => Iterable<string>;
}

export interface WalkBudget {
  readonly entries: number;
  readonly milliseconds: number;
}

const SKIPPED_FOLDER = /^(?:\..*|node_modules)$/;

/** Walks breadth first, so that a walk that is cut off has seen the nearest files. It enters no link to a folder. */
export function indexFiles(folders: readonly string[], budget: WalkBudget): FileIndex {
  const files = new Map<string, string[]>();
  const named = (name: string): readonly string[] => files.get(nameKey(name)) ?? [];
  const names = (): Iterable<string> => files.keys();
  const deadline = performance.now() + budget.milliseconds;
  const queue = new Set(folders);
  let seen = 0;
  for (const folder of queue) {
    if (seen >= budget.entries || performance.now() > deadline) return { complete: false, named, names };
    for (const entry of entriesOf(folder)) {
      seen++;
      const path = join(folder, entry.name);
      if (!entry.isDirectory()) addTo(files, nameKey(entry.name), path);
      else if (!SKIPPED_FOLDER.test(entry.name) && isOnDisk(path)) queue.add(path);
    }
  }
  return { complete: true, named, names };
}

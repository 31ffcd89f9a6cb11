import { join } from 'node:path';
import { lazy } from '../../base/memo';
import { kindOfEntry, listFolder } from './folders';
import { foldName, type Place } from './place';

const BUILD_OUTPUT =
  /^(?:_?build.*|cmake-build-.*|out|bin|x64|x86|win32|arm64|debug|release|relwithdebinfo|minsizerel|target|artifacts|binaries)$/i;
/** Folders that are large and hold no linked output. */
const SKIPPED = /^(?:\..*|node_modules|cmakefiles|incremental|.*\.dir|.*\.tlog)$/i;
const VIRTUAL_FILE_SYSTEMS = new Set(['/proc', '/sys', '/dev']);

const PROJECT_DEPTH = 2;
const OUTPUT_DEPTH = 5;
const MOST_PROJECT_FOLDERS = 1000;
const MOST_OUTPUT_FOLDERS = 3000;
const MOST_ENTRIES_IN_A_FOLDER = 20_000;
const MOST_ENTRIES = 100_000;

interface Visit {
  readonly path: string;
  readonly role: 'project' | 'output';
  /** Below the workspace folder for a project, below the outermost output folder for output. */
  readonly depth: number;
}

/** The build output in the workspace, indexed by name on first use. */
export function workspacePlace(workspaceFolders: readonly string[]): Place {
  const index = lazy(() => indexOutput(workspaceFolders));
  return ({ name, isSystem }) => {
    if (isSystem) return [];
    const paths = index().get(foldName(name));
    if (paths) return paths.map((path) => ({ path, state: 'present' }));
    return workspaceFolders.map((folder) => ({ path: join(folder, '**', name), state: 'missing' }));
  };
}

/** Breadth first, so that the bounds cost the least likely folders. */
function indexOutput(roots: readonly string[]): Map<string, string[]> {
  const index = new Map<string, string[]>();
  const queue = roots.map((path): Visit => ({ path, role: 'project', depth: 0 }));
  const foldersLeft = { project: MOST_PROJECT_FOLDERS, output: MOST_OUTPUT_FOLDERS };
  let entriesLeft = MOST_ENTRIES;
  for (const visit of queue) {
    if (entriesLeft <= 0) break;
    const entries = listFolder(visit.path, MOST_ENTRIES_IN_A_FOLDER);
    entriesLeft -= entries.length;
    for (const entry of entries) {
      // Following a link may wake a network mount, so only one that is named like build output is followed.
      const isFolder = BUILD_OUTPUT.test(entry.name)
        ? kindOfEntry(visit.path, entry) === 'folder'
        : entry.isDirectory();
      if (isFolder) {
        const next = visitBelow(visit, entry.name);
        if (next && foldersLeft[next.role]-- > 0) queue.push(next);
      } else if (visit.role === 'output' || visit.depth === 0) {
        const name = foldName(entry.name);
        const paths = index.get(name) ?? [];
        paths.push(join(visit.path, entry.name));
        index.set(name, paths);
      }
    }
  }
  return index;
}

function visitBelow(parent: Visit, name: string): Visit | undefined {
  const path = join(parent.path, name);
  if (SKIPPED.test(name) || VIRTUAL_FILE_SYSTEMS.has(path)) return undefined;
  if (parent.role === 'project' && BUILD_OUTPUT.test(name)) return { path, role: 'output', depth: 0 };
  const deepest = parent.role === 'project' ? PROJECT_DEPTH : OUTPUT_DEPTH;
  return parent.depth < deepest ? { path, role: parent.role, depth: parent.depth + 1 } : undefined;
}

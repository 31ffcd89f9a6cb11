import { basename, extname, join, win32 } from 'node:path';
import type { Folders } from './folders';
import { foldName, type Candidate, type Place } from './place';

/** A folder that holds files directly, or as a store in Microsoft's or Breakpad's layout. */
export function folderPlace(folders: Folders, folder: string): Place {
  return function* ({ name, storeFolders, key }) {
    yield* candidatesAt(folders, folder, name);
    if (key === undefined) return;
    for (const storeFolder of storeFolders) yield* candidatesAt(folders, folder, storeFolder, key, name);
  };
}

/** A file that the user named. It is tried for every module, since it may have been renamed. */
export function filePlace(path: string): Place {
  const fileName = foldName(basename(path));
  return ({ name, otherName }) => {
    if (foldName(name) === fileName) return [{ path, state: 'present' }];
    if (otherName === 'ruled out' || extname(foldName(name)) !== extname(fileName)) return [];
    return [{ path, state: otherName === 'expected' ? 'present' : 'renamed' }];
  };
}

/** Where the dump says that the file was, for a dump opened on the machine that built or ran the program. */
export function recordedPlace(folders: Folders): Place {
  return ({ recordedPath, name }) => {
    const folder = recordedPath === undefined ? undefined : localFolderOf(recordedPath);
    return folder === undefined ? [] : candidatesAt(folders, folder, name);
  };
}

/** Windows sends the user's credentials to the host of a UNC path, so only a plain path on a drive letter passes. */
export function localFolderOf(path: string): string | undefined {
  const isPlain = /^[a-z]:[\\/][^:*?"<>|\p{Cc}]+$/iu.test(path) && !path.split(/[\\/]/).includes('..');
  return isPlain ? win32.dirname(path) : undefined;
}

export function candidatesAt(folders: Folders, folder: string, ...parts: readonly string[]): Candidate[] {
  const paths = folders.files(folder, ...parts);
  if (paths.length === 0) return [{ path: join(folder, ...parts), state: 'missing' }];
  return paths.map((path) => ({ path, state: 'present' }));
}

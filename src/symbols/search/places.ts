import { dirname, resolve } from 'node:path';
import type { Warn } from '../../base/errors';
import { kindOfPath, type Folders } from './folders';
import { filePlace, folderPlace, recordedPlace } from './local-places';
import type { Place } from './place';
import { parseSearchPath, type SearchPathEntry } from './search-path';
import { workspacePlace } from './workspace-place';

export interface SearchOptions {
  readonly dumpFolder: string;
  readonly program: string | undefined;
  /** In WinDbg's syntax. */
  readonly symbolSearchPath: string;
  readonly workspaceFolders: readonly string[];
  readonly warn: Warn;
}

/** Every place to search, in order. */
export function placesOf(options: SearchOptions, folders: Folders): Place[] {
  const inFolder = (path: string): Place => folderPlace(folders, resolve(path));

  function placesOfProgram(program: string): Place[] {
    const kind = kindOfPath(program);
    if (kind === 'folder') return [inFolder(program)];
    if (kind === 'file') return [filePlace(resolve(program)), inFolder(dirname(program))];
    options.warn(`The program ${program} does not exist. Check \`program\`.`);
    return [inFolder(dirname(program))];
  }

  function placesOfEntry(entry: SearchPathEntry): Place[] {
    if (entry.kind === 'server') {
      options.warn(
        `The symbol server ${withoutSecrets(entry.url)} was left out: only folders are searched. ` +
          'Download the symbols, and add their folder to `symbolSearchPath`.',
      );
      return [];
    }
    const kind = kindOfPath(entry.path);
    if (kind === undefined && entry.kind === 'path') {
      options.warn(`${entry.path} does not exist. Check \`symbolSearchPath\`.`);
    }
    return [kind === 'file' ? filePlace(resolve(entry.path)) : inFolder(entry.path)];
  }

  return [
    inFolder(options.dumpFolder),
    ...(options.program ? placesOfProgram(options.program) : []),
    ...parseSearchPath(options.symbolSearchPath).flatMap(placesOfEntry),
    workspacePlace(options.workspaceFolders),
    ...(process.platform === 'win32' ? [recordedPlace(folders)] : []),
  ];
}

/** A password or token may stand before the host, in the path or in the query. */
function withoutSecrets(url: string): string {
  return url.replace(/^([^/]*\/\/)(?:.*@)?([^/?#]*).*$/s, '$1$2');
}

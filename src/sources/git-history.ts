import { existsSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import type { Warn } from '../base/errors';
import { lazy, memoize } from '../base/memo';
import type { SourceFile } from '../symbols/module-symbols';
import { parseBuildPath, partsBelow } from './build-path';
import { fitsChecksum } from './checksum';
import { identifyingParts } from './foreign-trees';
import { findGit, runGit } from './git';

export interface Revision {
  readonly commit: string;
  readonly content: Buffer;
}

export interface HistoryQuery {
  readonly file: SourceFile;
  /** Folders that the user named. A folder that only the PDB names is never handed to git. */
  readonly folders: readonly string[];
  /** Another revision of the file on disk. */
  readonly localPath: string | undefined;
  /** Tried before the history is read. */
  readonly commits: readonly string[];
}

/** An object by any name that git knows, with a commit that holds it. */
type Candidate = readonly [object: string, commit: string];

const DEEPEST_SUFFIX = 24;
const LONGEST_PATH = 512;
const PATIENT_MILLISECONDS = 3000;
/** For a repository that ran out of time once, since a stack has many files. */
const HASTY_MILLISECONDS = 400;
const LOG = [
  ...['log', '--all', '--full-history', '--max-count=1000', '--format=%H', '--no-color'],
  ...['--raw', '-c', '--root', '--no-abbrev', '--no-renames', '--no-ext-diff', '--no-textconv'],
];
const LIST_PRESENT = ['rev-list', '--objects', '--no-walk', '--missing=allow-any', '--ignore-missing', '--stdin'];
const CHANGE = /^:[^\t]* ([\da-f]{40,64}) [A-Z]+\t/;
const BATCH_HEADER = /^[\da-f]{40,64} \w+ (\d+)$/;

/** Finds the revision of a file that has the PDB's checksum. */
export class GitHistory {
  private readonly program = lazy(findGit);
  private readonly slowRepositories = new Set<string>();
  private readonly repositoryOf = memoize(repositoryAround);
  /** One search at a time, so that each has the machine for the time that it is given. */
  private queue: Promise<unknown> = Promise.resolve();

  private readonly closing = new AbortController();

  constructor(private readonly warn: Warn) {}

  /** Ends the running search, and those that wait, with nothing found. */
  close(): void {
    this.closing.abort();
  }

  find(query: HistoryQuery): Promise<Revision | undefined> {
    const places = this.placesOf(query);
    if (places.size === 0) return Promise.resolve(undefined);
    const search = this.queue.then(async () => {
      for (const [repository, paths] of places) {
        const named = query.commits.flatMap((commit) => paths.map((path): Candidate => [`${commit}:${path}`, commit]));
        const found =
          (await this.firstMatch(repository, named, query.file)) ??
          (await this.firstMatch(repository, await this.versionsOf(repository, paths), query.file));
        if (found) return found;
      }
      return undefined;
    });
    this.queue = Promise.allSettled([search]);
    return search;
  }

  /** For each repository, the paths that the file may have had in it. A moved file had an end of its build path. */
  private placesOf({ file, folders, localPath }: HistoryQuery): ReadonlyMap<string, readonly string[]> {
    const places = new Map<string, string[]>();
    const add = (folder: string, tails: readonly string[]): void => {
      const repository = this.repositoryOf(folder);
      if (repository === undefined) return;
      const below = relative(repository, folder).split(sep).filter(Boolean);
      const paths = tails.flatMap((tail) => [tail, [...below, tail].join('/')]).filter(isPlainPath);
      if (paths.length > 0) places.set(repository, [...new Set([...(places.get(repository) ?? []), ...paths])]);
    };
    const build = parseBuildPath(file.path);
    // Nearly every stack ends in a toolchain's files, which are not worth a search.
    if (!file.checksum || (localPath === undefined && identifyingParts(build) !== undefined)) return places;
    const parts = build.parts.filter((part) => part !== '..').slice(-DEEPEST_SUFFIX);
    const tails = parts.map((_, start) => parts.slice(start).join('/'));
    if (localPath !== undefined && folders.some((one) => partsBelow(parseBuildPath(one), parseBuildPath(localPath)))) {
      add(dirname(localPath), [relative(dirname(localPath), localPath)]);
      const nested = this.repositoryOf(dirname(localPath));
      if (nested !== undefined) add(nested, tails);
    }
    for (const folder of folders) add(folder, tails);
    return places;
  }

  /** Newest first, on every branch. */
  private async versionsOf(repository: string, paths: readonly string[]): Promise<readonly Candidate[]> {
    const log = await this.run(repository, [...LOG, '--', ...paths.map((path) => `:(literal,icase)${path}`)]);
    const versions = new Map<string, string>();
    let commit = '';
    for (const line of log.toString('latin1').split('\n')) {
      if (/^[\da-f]+$/.test(line)) commit = line;
      const object = CHANGE.exec(line)?.[1];
      if (object !== undefined && /[^0]/.test(object)) versions.set(object, commit);
    }
    return this.present(repository, [...versions]);
  }

  /** `cat-file` stops at the first object that a partial clone lacks. */
  private async present(repository: string, versions: readonly Candidate[]): Promise<readonly Candidate[]> {
    if (versions.length === 0) return [];
    const listed = new Set((await this.run(repository, LIST_PRESENT, versions)).toString('latin1').split(/\s+/));
    return versions.filter(([object]) => listed.has(object));
  }

  private async firstMatch(
    repository: string,
    candidates: readonly Candidate[],
    { checksum }: SourceFile,
  ): Promise<Revision | undefined> {
    if (candidates.length === 0) return undefined;
    let rest = await this.run(repository, ['cat-file', '--batch'], candidates);
    for (const [, commit] of candidates) {
      const start = rest.indexOf('\n') + 1;
      if (start === 0) break;
      const size = BATCH_HEADER.exec(rest.toString('latin1', 0, start - 1))?.[1];
      const content = size === undefined ? undefined : rest.subarray(start, start + Number(size));
      if (content && fitsChecksum(content, checksum)) return { commit, content };
      rest = rest.subarray(start + (content ? content.length + 1 : 0));
    }
    return undefined;
  }

  private async run(folder: string, args: readonly string[], objects: readonly Candidate[] = []): Promise<Buffer> {
    const program = this.program();
    const { signal } = this.closing;
    if (program === undefined || signal.aborted) return Buffer.alloc(0);
    const isSlow = this.slowRepositories.has(folder);
    const milliseconds = isSlow ? HASTY_MILLISECONDS : PATIENT_MILLISECONDS;
    const input = objects.map(([name]) => `${name}\n`).join('');
    const { bytes, timedOut } = await runGit(program, { folder, args, input, milliseconds, signal });
    if (timedOut && !isSlow) {
      this.slowRepositories.add(folder);
      this.warn(`Only the recent history of ${folder} is searched for sources. Check out an older build's commit.`);
    }
    return bytes;
  }
}

function repositoryAround(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? undefined : repositoryAround(dirname(folder));
}

/** A line end would start another request to git. */
function isPlainPath(path: string): boolean {
  return path.length <= LONGEST_PATH && !/\p{Cc}/u.test(path);
}

import { join, resolve, sep } from 'node:path';
import { lazy } from '../base/memo';
import type { SourceFile } from '../symbols/module-symbols';
import { nameKey, parseBuildPath, pathInRepository, sameName, type BuildPath } from './build-path';
import { hasChecksum, soleContent } from './checksum';
import { isFile, type AnyCaseLookup } from './disk';
import { indexFiles, type WalkBudget } from './file-index';
import { identifyingParts } from './foreign-trees';

const WALK_BUDGET: WalkBudget = { entries: 100_000, milliseconds: 500 };
const DEEPEST_SUFFIX = 64;
/** Bounds the files that are read for one name, such as `mod.rs`. */
const MOST_CANDIDATES = 256;
/** So many projects have these that sharing one says nothing. */
const EVERYDAY_FOLDERS = new Set(['src', 'source', 'sources', 'include', 'inc', 'lib', 'private', 'public']);

interface Candidate {
  readonly path: string;
  /** The parts at the end of the build path that this path ends in too. */
  readonly shared: readonly string[];
  /** No folder disagrees: all of the path below a workspace folder is shared, or all of the build path. */
  readonly anchored: boolean;
}

/** Finds a build path's file in the workspace: by its checksum, else by the end of its path where that is telling. */
export class WorkspaceSearch {
  private readonly folders: readonly string[];
  private readonly index = lazy(() => indexFiles(this.folders, WALK_BUDGET));

  constructor(
    folders: readonly string[],
    private readonly lookup: AnyCaseLookup,
  ) {
    this.folders = folders.map((folder) => resolve(folder));
  }

  find(file: SourceFile): string | undefined {
    const build = parseBuildPath(file.path);
    const name = build.parts.at(-1);
    if (name === undefined) return undefined;
    const verified = (candidates: readonly Candidate[]): string | undefined =>
      candidates.find(({ path }) => hasChecksum(path, file.checksum))?.path;

    const probed = this.rank(this.probe(build), build);
    const quick = verified(probed);
    if (quick !== undefined) return quick;

    // Nearly every stack ends in a toolchain's files, which are not worth a walk.
    const foreignParts = identifyingParts(build);
    if (foreignParts !== undefined) return best(probed, ({ shared }) => shared.length >= foreignParts);

    const { complete, named } = this.index();
    const candidates = this.rank([...probed.map(({ path }) => path), ...named(name)], build);
    return (
      verified(candidates) ??
      best(candidates, (candidate) => (complete || candidate.anchored) && isTelling(candidate, file))
    );
  }

  private probe(build: BuildPath): readonly string[] {
    const parts = build.parts.slice(-DEEPEST_SUFFIX);
    return this.folders.flatMap((folder) => parts.flatMap((_, start) => this.lookup.paths(folder, parts.slice(start))));
  }

  /** The files among `paths`, best first. */
  private rank(paths: readonly string[], build: BuildPath): readonly Candidate[] {
    const parts = build.parts.filter((part) => part !== '..');
    return [...new Set(paths)]
      .map((path) => {
        const local = path.split(sep);
        const differing = parts.findLastIndex((part, index) => !sameName(part, local.at(index - parts.length)));
        const shared = parts.slice(differing + 1);
        const unshared = join(local.slice(0, local.length - shared.length).join(sep) + sep);
        const anchored = differing < 0 || this.folders.some((folder) => join(folder, sep).startsWith(unshared));
        return { path, shared, anchored };
      })
      .sort(byMatch)
      .slice(0, MOST_CANDIDATES)
      .filter(({ path }) => isFile(path));
  }
}

function byMatch(a: Candidate, b: Candidate): number {
  return b.shared.length - a.shared.length || Number(b.anchored) - Number(a.anchored);
}

function best(ranked: readonly Candidate[], isTrusted: (candidate: Candidate) => boolean): string | undefined {
  const [first] = ranked;
  if (first === undefined || !isTrusted(first)) return undefined;
  return soleContent(ranked.filter((other) => byMatch(first, other) === 0).map(({ path }) => path));
}

/** Whether the path alone shows that this is the file, in some revision. Its checksum, if it has one, has failed. */
function isTelling({ shared, anchored }: Candidate, file: SourceFile): boolean {
  const inRepository = pathInRepository(file.path);
  if (inRepository !== undefined) return shared.length >= inRepository.length && (anchored || shared.length > 1);
  const folders = shared.slice(0, -1);
  if (folders.length === 0) return anchored && file.checksum === undefined;
  return anchored || folders.some((folder) => !EVERYDAY_FOLDERS.has(nameKey(folder)));
}

/** A path that a compiler recorded, on any system, with `.` and `..` resolved. */
export interface BuildPath {
  /** `/`, `//` for a share or device, a drive such as `c:`, a scheme such as `hg:`, or empty for a relative path. */
  readonly root: string;
  /** Only a relative path can hold `..`, and only at its start. */
  readonly parts: readonly string[];
}

/** Mozilla's form, `hg:host/repository:path/file.cpp:revision`. A prefix in `sourceFileMap` may stop early. */
const REPOSITORY_PATH = /^((?:hg|git|s3|cvs|svn):)([^:]*)(?::([^:]*))?/i;
const ROOT = /^(?:[a-z]:|\/\/?)?/i;

export function parseBuildPath(text: string): BuildPath {
  const path = text
    .replaceAll('\\', '/')
    .replace(/^\/\/\?\/(?=[a-z]:)/i, '')
    .replace(/^\/\/\?\/unc\//i, '//');
  const [, scheme, repository = '', file = ''] = REPOSITORY_PATH.exec(path) ?? [];
  if (scheme !== undefined) return resolveDots(scheme, `${repository}/${file}`);
  const root = ROOT.exec(path)?.[0] ?? '';
  return resolveDots(root, path.slice(root.length));
}

/** The file name to show for a build path. */
export function sourceNameOf(buildPath: string): string {
  return parseBuildPath(buildPath).parts.at(-1) ?? buildPath;
}

/** The file's path inside its repository, where the build path says where the repository's own path ends. */
export function pathInRepository(text: string): readonly string[] | undefined {
  const [, scheme, , file] = REPOSITORY_PATH.exec(text.replaceAll('\\', '/')) ?? [];
  if (file === undefined) return undefined;
  // A generated file lies in a folder that is named after its hash.
  return resolveDots('/', file).parts.slice(scheme === 's3:' ? 1 : 0);
}

/** The inverse of `parseBuildPath`, with the slashes of the system that the root belongs to. */
export function formatBuildPath({ root, parts }: BuildPath): string {
  if (root === '//') return `\\\\${parts.join('\\')}`;
  if (/^[a-z]:$/.test(root)) return `${root.toUpperCase()}\\${parts.join('\\')}`;
  return root + parts.join('/') || '.';
}

export function samePath(path: BuildPath, other: BuildPath): boolean {
  return partsBelow(path, other)?.length === 0;
}

/** The parts of `path` below `prefix`; `undefined` unless it lies there. */
export function partsBelow(prefix: BuildPath, path: BuildPath): readonly string[] | undefined {
  const rest = path.parts.slice(prefix.parts.length);
  const inside = prefix.root === path.root && prefix.parts.every((part, index) => sameName(part, path.parts[index]));
  return inside && !rest.includes('..') ? rest : undefined;
}

/** What two names share if they differ only in letter case, or in how macOS composes an accent. */
export function nameKey(name: string): string {
  return name.normalize().toLowerCase();
}

export function sameName(name: string, other: string | undefined): boolean {
  return other !== undefined && nameKey(name) === nameKey(other);
}

function resolveDots(root: string, rest: string): BuildPath {
  const parts: string[] = [];
  for (const part of rest.split('/')) {
    if (part === '' || part === '.') continue;
    if (part !== '..') parts.push(part);
    else if (root === '' && (parts.at(-1) ?? '..') === '..') parts.push(part);
    else parts.pop();
  }
  return { root: root.toLowerCase(), parts };
}

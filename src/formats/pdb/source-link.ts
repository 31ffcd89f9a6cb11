import { posix } from 'node:path';
import { FormatError } from '../../base/errors';

/** One entry of a Source Link file. Where `path` ends in `*`, the rest of a file's path replaces the `*` in `url`. */
export interface SourceLinkRule {
  readonly path: string;
  readonly url: string;
}

/** The linker numbers the streams, one for each `/SOURCELINK`. */
export const SOURCE_LINK_STREAM = /^sourcelink(?:\$\d+)?$/;

/** A string, which stays, or a trailing comma, which Microsoft's readers allow. */
const STRING_OR_TRAILING_COMMA = /("[^"\\]*(?:\\.[^"\\]*)*"?)|,(?=\s*[}\]])/g;

/** Entries that break the specification's rules for `*` are left out. */
export function parseSourceLink(text: string): readonly SourceLinkRule[] {
  const root = parseJson(text.replace(STRING_OR_TRAILING_COMMA, '$1'));
  const documents = isObject(root) ? root['documents'] : undefined;
  if (!isObject(documents)) throw new FormatError('it has no "documents"');
  return Object.entries(documents).flatMap(([path, url]) => {
    if (typeof url !== 'string' || path.slice(0, -1).includes('*')) return [];
    const fits = url.split('*').length === (path.endsWith('*') ? 2 : 1);
    return fits ? [{ path: path.replaceAll('\\', '/'), url }] : [];
  });
}

/** The most specific rule counts, in any letter case. */
export function sourceLinkUrl(rules: readonly SourceLinkRule[], buildPath: string): string | undefined {
  const path = buildPath.replaceAll('\\', '/');
  // A `..` may lead out of one rule's folder and into another's.
  const resolved = posix.normalize(path);
  return urlByRules(rules, path.startsWith('//') ? `/${resolved}` : resolved) ?? urlByRules(rules, path);
}

function urlByRules(rules: readonly SourceLinkRule[], path: string): string | undefined {
  const exact = rules.find((rule) => sameText(rule.path, path));
  if (exact) return exact.url;
  const [rule] = rules
    .filter((one) => one.path.endsWith('*') && sameText(one.path.slice(0, -1), path.slice(0, one.path.length - 1)))
    .sort((a, b) => b.path.length - a.path.length);
  return rule?.url.replace('*', () => escapePath(path.slice(rule.path.length - 1)));
}

/** A path with forward slashes, fit to stand in a URL's path or query. */
export function escapePath(path: string): string {
  // The round trip replaces a lone surrogate, which has no escape.
  return Buffer.from(path).toString().split('/').map(encodeURIComponent).join('/');
}

function sameText(a: string, b: string): boolean {
  return a.length === b.length && a.toLowerCase() === b.toLowerCase();
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new FormatError('it is not valid JSON');
  }
}

function isObject(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

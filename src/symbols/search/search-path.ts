export type SearchPathEntry =
  /** A folder or a file. */
  | { readonly kind: 'path'; readonly path: string }
  /** A folder of a `srv*` or `cache*` entry, which need not exist yet. */
  | { readonly kind: 'store'; readonly path: string }
  | { readonly kind: 'server'; readonly url: string };

const STORE_PREFIX = /^(?:srv|cache|symsrv\*[^*]*)\*/i;
const URL_PREFIX = /^[a-z][a-z\d+.-]+:\/\//i;

/** Splits a symbol path in WinDbg's syntax into its places, in the order in which they are searched. */
export function parseSearchPath(searchPath: string): SearchPathEntry[] {
  return partsOf(searchPath, ';').flatMap((entry) => {
    const prefix = STORE_PREFIX.exec(entry)?.[0];
    if (prefix === undefined) return entryOf(entry, 'path');
    return partsOf(entry.slice(prefix.length), '*').map((store) => entryOf(store, 'store'));
  });
}

function partsOf(text: string, separator: string): string[] {
  return text
    .split(separator)
    .map((part) => part.trim().replace(/^"([^"]*)"$/, '$1'))
    .filter((part) => part !== '');
}

function entryOf(text: string, kind: 'path' | 'store'): SearchPathEntry {
  return URL_PREFIX.test(text) ? { kind: 'server', url: text } : { kind, path: text };
}

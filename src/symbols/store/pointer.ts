import { posix, win32 } from 'node:path';
import { isShare } from '../search/search-path';

export const LONGEST_POINTER_BYTES = 8192;

/** Whether a pointer may lead to a path. */
export type PointerRule = (target: string) => boolean;

export type Pointer = { readonly target: string } | { readonly outcome: 'skipped'; readonly why: string };

/** Reads a `file.ptr`. A relative path starts at `folder`, which a pointer on a server does not have. */
export function readPointer(text: string, folder: string | undefined, mayLeadTo: PointerRule): Pointer {
  const line = text.trim().split(/[\r\n\0]/, 1)[0] ?? '';
  if (/^MSG:/i.test(line)) return { outcome: 'skipped', why: `the store says "${line.slice(4).trim()}"` };
  const path = line.replace(/^PATH:/i, '').trim();
  if (path === '' || /[<>|*"]/.test(path)) return { outcome: 'skipped', why: 'it is not a pointer' };
  const isRelative = folder !== undefined && !win32.isAbsolute(path) && !path.includes(':');
  const target = normalized(isRelative ? `${folder}/${path.replaceAll('\\', '/')}` : path);
  if (mayLeadTo(target)) return { target };
  return { outcome: 'skipped', why: `it points to ${path}, which is in no folder that the symbol path names` };
}

export function insideAnyOf(places: readonly string[]): PointerRule {
  const comparable = (path: string): string =>
    (process.platform === 'win32' ? normalized(path).toLowerCase() : normalized(path)).replace(/[\\/]*$/, '/');
  const slashed = (path: string): string => comparable(path).replaceAll('\\', '/');
  // Windows drops dots and spaces from the end of a name, which can turn it into "..".
  return (target) =>
    !/(?:^|[\\/])[. ]+(?:[\\/]|$)/.test(target) && places.some((place) => slashed(target).startsWith(slashed(place)));
}

/** A path on this machine's own disks. */
export function isOnDisk(target: string): boolean {
  return process.platform === 'win32' ? /^[a-z]:\\/i.test(target) : target.startsWith('/') && !isShare(target);
}

function normalized(path: string): string {
  if (process.platform === 'win32' || !path.startsWith('/')) return win32.normalize(path);
  return (isShare(path) ? '/' : '') + posix.normalize(path);
}

import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';

export const PUBLIC_SERVERS = {
  microsoft: { title: 'Microsoft', url: 'https://msdl.microsoft.com/download/symbols' },
  electron: { title: 'Electron', url: 'https://symbols.electronjs.org' },
  chromium: { title: 'Chromium', url: 'https://chromium-browser-symsrv.commondatastorage.googleapis.com' },
  mozilla: { title: 'Mozilla', url: 'https://symbols.mozilla.org' },
} as const;

/** Where downloads are kept if the symbol path names no cache. */
export function defaultCachePath(): string {
  const { DUMPDBG_CACHE: chosen } = process.env;
  return chosen ? resolve(chosen) : join(userCacheFolder(), 'dumpdbg', 'symbols');
}

function userCacheFolder(): string {
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches');
  const [named, usual] =
    process.platform === 'win32'
      ? [process.env.LOCALAPPDATA, join('AppData', 'Local')]
      : [process.env.XDG_CACHE_HOME, '.cache'];
  return named !== undefined && isAbsolute(named) ? named : join(homedir(), usual);
}

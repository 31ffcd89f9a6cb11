import { expect, it } from 'vitest';
import { localFolderOf } from '../../../src/symbols/search/local-places';
import { parseSearchPath } from '../../../src/symbols/search/search-path';

const URL = 'https://symbols.example/s';

it.each([
  [' C:\\my syms ;;"/a b"', ['path C:\\my syms', 'path /a b']],
  [`"a b;srv*c*${URL}";`, ['path a b', 'store c', `server ${URL} > c`]],
  [`srv*"a b"*"c d"`, ['store a b', 'store c d > a b']],
  [URL, [`server ${URL}`]],
  ['srv*', ['store DEFAULT']],
  [`SRV*${URL}`, [`server ${URL}`]],
  [`srv**${URL}`, ['store DEFAULT', `server ${URL} > DEFAULT`]],
  [`symsrv*symsrv.dll*d:\\s*${URL}`, ['store d:\\s', `server ${URL} > d:\\s`]],
  [`srv*a*\\\\team\\s*${URL};b`, ['store a', 'share \\\\team\\s > a', `server ${URL} > a \\\\team\\s`, 'path b']],
  [`a;cache*c;b;srv*d*${URL}`, ['path a', 'store c', 'path b > c', 'store d > c', `server ${URL} > c d`]],
  ['cache*;//team/s', ['store DEFAULT', 'share //team/s > DEFAULT']],
  ['\\\\?\\C:\\s;\\\\?\\UNC\\team\\s', ['path \\\\?\\C:\\s', 'share \\\\?\\UNC\\team\\s']],
])('reads the symbol path %s', (path, expected) => {
  const entries = parseSearchPath(path, 'DEFAULT');
  const texts = entries.map(({ kind, location, caches }) => [
    kind,
    location,
    ...(caches.length ? ['>'] : []),
    ...caches,
  ]);
  expect(texts.map((parts) => parts.join(' '))).toEqual(expected);
});

it('accepts a recorded path on a drive letter', () => {
  expect(localFolderOf('D:\\build\\game.pdb')).toBe('D:\\build');
});

it.each([
  '\\\\host\\share\\game.pdb',
  '//host/share/game.pdb',
  '\\\\?\\UNC\\host\\share\\game.pdb',
  '\\??\\UNC\\host\\game.pdb',
  'C:\\a\\..\\game.pdb',
  'C:game.pdb',
  'C:\\game.pdb:stream',
  'game.pdb',
])('refuses the recorded path %s', (path) => {
  expect(localFolderOf(path)).toBeUndefined();
});

import { expect, it } from 'vitest';
import { localFolderOf } from '../../../src/symbols/search/local-places';
import { parseSearchPath } from '../../../src/symbols/search/search-path';

it('splits a symbol path into folders, stores and servers', () => {
  const path = ' C:\\my syms ;;SRV*c:\\cache**https://symbols.example/s;cache*/tmp/c;symsrv*symsrv.dll*d:\\s;"/a b"';
  expect(parseSearchPath(path)).toEqual([
    { kind: 'path', path: 'C:\\my syms' },
    { kind: 'store', path: 'c:\\cache' },
    { kind: 'server', url: 'https://symbols.example/s' },
    { kind: 'store', path: '/tmp/c' },
    { kind: 'store', path: 'd:\\s' },
    { kind: 'path', path: '/a b' },
  ]);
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

import { join } from 'node:path';
import { expect, it } from 'vitest';
import { indexFiles } from '../../src/sources/file-index';
import { tempFolder } from '../support/temp';

const FILES = { 'X.c': '', 'a/x.c': '', 'a/b/x.c': '' };

it('lists the files of a name in any letter case, nearest first', () => {
  const root = tempFolder(FILES);
  const index = indexFiles([root], { entries: Infinity, milliseconds: Infinity });
  expect(index.named('x.C')).toEqual(Object.keys(FILES).map((path) => join(root, path)));
  expect(index.complete).toBe(true);
});

it('stops when its entries are spent, and says so', () => {
  const index = indexFiles([tempFolder(FILES)], { entries: 3, milliseconds: Infinity });
  expect(index.named('x.c')).toHaveLength(2);
  expect(index.complete).toBe(false);
});

it('stops when its time is spent', () => {
  expect(indexFiles([tempFolder(FILES)], { entries: Infinity, milliseconds: -1 }).complete).toBe(false);
});

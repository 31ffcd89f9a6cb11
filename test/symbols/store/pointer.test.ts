import fc from 'fast-check';
import { expect, it } from 'vitest';
import { insideAnyOf, isOnDisk, readPointer } from '../../../src/symbols/store/pointer';

const isNamed = insideAnyOf(['\\\\builds\\drop\\']);

it('follows a pointer into a share that the path names', () => {
  expect(readPointer('PATH:\\\\builds\\drop\\7\\a.pdb', undefined, isNamed)).toEqual({
    target: '\\\\builds\\drop\\7\\a.pdb',
  });
});

it.each([
  '\\\\other\\drop\\a.pdb',
  '//other/drop/a.pdb',
  '\\\\builds\\drop2\\a.pdb',
  '\\\\builds\\drop\\.. \\a.pdb',
  '\\\\?\\UNC\\other\\drop\\a.pdb',
  'https://symbols.example/a.pdb',
])('does not follow a pointer to %s', (path) => {
  const pointer = readPointer(`PATH:${path}`, undefined, (target) => isNamed(target) || isOnDisk(target));
  expect(pointer).toMatchObject({ outcome: 'skipped' });
});

it('reads any text without leaving the named places', () => {
  fc.assert(fc.property(fc.string(), (text) => 'why' in readPointer(`PATH:${text}`, undefined, isNamed)));
});

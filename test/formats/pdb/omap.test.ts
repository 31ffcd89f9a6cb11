import { expect, it } from 'vitest';
import { Omap } from '../../../src/formats/pdb/omap';
import { u32 } from './build-pdb';

it.each([0, 0x80000000])('takes code that is mapped to %i as removed', (removed) => {
  const bytes = u32(0x1000, removed, 0x1010, 0x2000);
  const omap = new Omap({ size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) });
  expect([omap.translate(0x1004), omap.translate(0x1014)]).toEqual([undefined, 0x2004]);
});

import { describe, expect, it } from 'vitest';
import { rowsOf, topOf } from '../../src/webview/pages/memory/rows';

describe('rows of the memory view', () => {
  it('tell a missing byte from a zero', () => {
    const [{ cells }] = rowsOf(0n, [0x41, 0, null, 0x7f], 4);
    expect(cells.map(({ hex }) => hex)).toEqual(['41', '00', '??', '7f']);
    expect(cells.map(({ character }) => character).join('')).toBe('A.?.');
  });

  it('give all addresses the width of the last', () => {
    expect(rowsOf(0xfffffffen, [1, 2], 2).map(({ label }) => label)).toEqual(['fffffffe']);
    expect(rowsOf(0xfffffffen, [1, 2, 3, 4], 2).map(({ label }) => label)).toEqual([
      '00000000fffffffe',
      '0000000100000000',
    ]);
  });

  it.each([
    [0x1234n, 0x1230n],
    [-16n, 0n],
    [0xffff_ffff_ffff_ffffn, 0xffff_ffff_ffff_ffe0n],
  ])('start on a row and stay in the address space from %s', (address, top) => {
    expect(topOf(address, { rows: 2, columns: 16 })).toBe(top);
  });
});

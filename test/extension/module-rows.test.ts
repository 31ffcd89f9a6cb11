import { describe, expect, it } from 'vitest';
import { moduleRows, textOf } from '../../src/extension/module-rows';

describe('rows of the Modules view', () => {
  it("put modules with symbols first, and otherwise keep the dump's order", () => {
    const rows = moduleRows([
      { id: 0, name: 'z.dll', symbolState: 'none' },
      { id: 1, name: 'a.dll', symbolState: 'exports' },
      { id: 2, name: 'game.exe', symbolState: 'loaded' },
    ]);
    expect(rows.map(({ name }) => name)).toEqual(['game.exe', 'z.dll', 'a.dll']);
  });

  it('mark a forced PDB, whatever its status says', () => {
    const [row] = moduleRows([{ id: 0, name: 'a.dll', symbolState: 'forced', symbolStatus: 'Symbols loaded' }]);
    expect(row).toMatchObject({ summary: expect.stringMatching(/^Forced/), look: { icon: 'warning' } });
  });

  it('show only what is known', () => {
    const [row] = moduleRows([
      { id: 0, name: 'a.dll', symbolState: 'none', version: '1.2', addressRange: '0x1000-0x2000' },
    ]);
    expect(row.baseAddress).toBe('0x1000');
    expect(textOf(row)).toBe('a.dll\nVersion: 1.2\nAddress: 0x1000-0x2000');
  });

  it("escape control characters in a dump's names", () => {
    expect(moduleRows([{ id: 0, name: 'a\n.dll', symbolState: 'none' }])[0].name).toBe('a\\x0a.dll');
  });
});

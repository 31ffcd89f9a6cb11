import { describe, expect, it } from 'vitest';
import { bufferSource } from '../../src/base/byte-source';
import { peFromFile } from '../../src/formats/pe/pe-image';
import { openExportSymbols } from '../../src/symbols/export-symbols';
import { buildPe, merged, u32, withExports, withFunctionTable, type PeSpec } from '../formats/pe/build-pe';

function namesAt(spec: PeSpec, ...addresses: number[]) {
  const image = peFromFile(bufferSource(buildPe(spec).file));
  const directory = image.directory('exceptions');
  const table = () => directory && { ...directory, read: image.read };
  const symbols = openExportSymbols(image, table, (message) => expect.fail(message));
  return addresses.map((rva) => symbols?.symbolAt(rva)?.name ?? '-').join(' ');
}

describe('names from exports', () => {
  const exported = withExports([
    { rva: 0x1100, name: 'open' },
    { rva: 0x1200, name: 'leaf' },
  ]);

  it('reach to the end of the section where there is no function table', () => {
    expect(namesAt(exported, 0x10ff, 0x1100, 0x11ff, 0x2fff, 0x3000)).toBe('- open open leaf -');
  });

  it('are not given to a later function', () => {
    const table = withFunctionTable([0x1100, 0x1140, 0x3b00], [0x1160, 0x1180, 0x3b00], [0x1240, 0x1260, 0x3b00]);
    expect(namesAt(merged(exported, table), 0x113f, 0x1140, 0x1170, 0x1210, 0x1250, 0x1270)).toBe('open - - leaf - -');
  });

  it('cover the chained parts of a function, but not those of another', () => {
    const table = withFunctionTable([0x1100, 0x1110, 0x3b00], [0x1110, 0x1140, 0x3b10], [0x1300, 0x1320, 0x3b10]);
    const chain = { contents: { 0x3b00: u32(1), 0x3b10: u32(0x0001_0021, 0, 0x1100, 0x1110, 0x3b00) } };
    expect(namesAt(merged(exported, table, chain), 0x1120, 0x1310)).toBe('open -');
  });

  it('end where an ARM64 function ends, packed or not', () => {
    const table = withFunctionTable([0x1100, (8 << 2) | 1], [0x1200, 0x3b00]);
    const spec = merged(exported, table, { machine: 'arm64', contents: { 0x3b00: u32(4) } });
    expect(namesAt(spec, 0x111c, 0x1120, 0x120c, 0x1210)).toBe('open - leaf -');
  });

  it('are ordinals only where an address has no name', () => {
    const spec = withExports([{ rva: 0x1100 }, { rva: 0x1200 }, { rva: 0x1200, name: 'alias' }]);
    expect(namesAt(spec, 0x1100, 0x1200)).toBe('Ordinal1 alias');
  });

  it('lose an x86 decoration, and keep an underscore of their own', () => {
    const spec = withExports([
      { rva: 0x1100, name: '_Start@8' },
      { rva: 0x1200, name: '_purecall' },
    ]);
    expect(namesAt({ ...spec, machine: 'x86' }, 0x1100, 0x1200)).toBe('Start _purecall');
  });
});

import { describe, expect, it } from 'vitest';
import { bufferSource } from '../../../src/base/byte-source';
import { ConstantPeImage } from '../../../src/formats/pe/constant-image';
import { peFromFile } from '../../../src/formats/pe/pe-image';
import { buildPe, merged, u32, u64, withRelocations, type PeSpec } from './build-pe';

const open = (spec: PeSpec, base = 0x40_0000n) =>
  new ConstantPeImage(peFromFile(bufferSource(buildPe(spec).file)), base);

/** The parts of the read-only section at 0x3000 that are left out, as [start, end]. */
function holes(spec: PeSpec) {
  const ranges = open(spec).ranges.filter((range) => range.rva >= 0x3000);
  return ranges.slice(1).map((range, index) => [ranges[index].rva + ranges[index].size, range.rva]);
}

describe('the constant parts of a binary', () => {
  it('are the headers and the sections that are neither writable nor discardable', () => {
    const image = open({ contents: { 0x4000: u32(42) } });
    expect(image.ranges).toEqual([
      { rva: 0, size: 0x400 },
      { rva: 0x1000, size: 0x2000 },
      { rva: 0x3000, size: 0x1000 },
    ]);
    expect(image.read(0x4000, 4)).toHaveLength(0);
    expect(image.read(0x3f0, 0x100)).toHaveLength(0x10);
  });

  it('leave out the import address table', () => {
    expect(holes({ directories: { importAddresses: [0x3100, 0x18] } })).toEqual([[0x3100, 0x3118]]);
  });

  it('leave out imported addresses that only an import descriptor points to', () => {
    const contents = { 0x3010: u32(0x3300, 0, 0, 0x3400, 0x3100), 0x3100: u64(0x3500n, 0x3510n) };
    expect(holes({ directories: { imports: [0x3010, 40] }, contents })).toEqual([[0x3100, 0x3110]]);
  });

  it.each([
    ['RVAs', u32(1, 0x3400, 0x3080, 0x3100)],
    ['addresses', u32(0, 0x403400, 0x403080, 0x403100)],
  ])('leave out the handle and table of a delay import that is described by %s', (_, descriptor) => {
    const contents = { 0x3010: descriptor, 0x3100: u32(0x401000, 0x401010, 0x401020) };
    expect(holes({ machine: 'x86', directories: { delayImports: [0x3010, 64] }, contents })).toEqual([
      [0x3080, 0x3084],
      [0x3100, 0x310c],
    ]);
  });

  it('leave out the guard pointers that the load configuration is long enough to name', () => {
    const contents = { 0x3200: u32(128), [0x3200 + 112]: u64(0x403100n, 0x403108n), [0x3200 + 280]: u64(0x403180n) };
    expect(holes({ directories: { loadConfig: [0x3200, 128] }, contents })).toEqual([[0x3100, 0x3110]]);
  });

  it('hold addresses as they are at the real base, also across the end of a page', () => {
    const contents = { 0x1010: u64(0x403000n), 0x1ffd: u64(0x401234n) };
    const image = open(merged({ contents }, withRelocations([0x1000, 0xa010, 0xaffd, 0, 0])), 0x7ff6_1234_0000n);
    expect(image.read(0x2000, 5)).toEqual(u64(0x7ff6_1234_1234n).subarray(3));
    expect(image.read(0x1ffd, 8)).toEqual(u64(0x7ff6_1234_1234n));
    expect(image.read(0x1010, 8)).toEqual(u64(0x7ff6_1234_3000n));
    expect(image.read(0x98 + 24, 8)).toEqual(u64(0x7ff6_1234_0000n));
  });

  it('follow a 32-bit module to a lower base', () => {
    const spec = merged({ machine: 'x86', contents: { 0x1010: u32(0x403000, 5) } }, withRelocations([0x1000, 0x3010]));
    expect(open(spec, 0x1_0000n).read(0x1010, 8)).toEqual(u32(0x13000, 5));
  });

  it('end before a relocation of an unknown kind', () => {
    expect(open(withRelocations([0x1000, 0x7010]), 0x1_0000n).read(0x1000, 0x2000)).toHaveLength(0x10);
  });

  it('are refused if the module has moved and its relocations are damaged', () => {
    const spec: PeSpec = { directories: { relocations: [0x5000, 16] }, contents: { 0x5000: u32(0x1000, 2) } };
    expect(() => open(spec, 0x1_0000n)).toThrow('relocation table');
  });
});

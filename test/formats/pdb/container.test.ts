import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { bufferSource, sliceSource } from '../../../src/base/byte-source';
import { InputError } from '../../../src/base/errors';
import { openContainer } from '../../../src/formats/pdb/container';
import { PdbFile } from '../../../src/formats/pdb/pdb-file';
import { openPdbSymbols } from '../../../src/symbols/pdb/pdb-symbols';
import { buildPdb, msf } from './build-pdb';

const counting = (length) => Buffer.from(Array.from({ length }, (_, index) => index % 251));

describe('the container', () => {
  it.each([512, 4096, 32768])('reads a stream across scattered pages of %i bytes', (pageSize) => {
    const bytes = counting(pageSize * 3 + 5);
    const stream = openContainer(msf([counting(9), undefined, bytes], { pageSize })).stream(2);
    expect(stream.read(7, 1e9).equals(bytes.subarray(7))).toBe(true);
  });

  it('reads pages beyond 4 GB', () => {
    const file = msf([counting(9000)], { pageSize: 8192, firstPage: 2 ** 20 });
    expect(file.size).toBeGreaterThan(2 ** 33);
    expect(openContainer(file).stream(0).read(0, 9000)).toEqual(counting(9000));
  });

  it('follows a directory whose own list of pages takes several pages', () => {
    const streams = [...Array(20_000).fill(undefined), counting(9)];
    expect(openContainer(msf(streams)).stream(20_000).read(0, 9)).toEqual(counting(9));
  });

  it.each([8192, 16384, 32768])(
    "looks up an address in a linker's PDB moved beyond 4 GB in pages of %i bytes",
    (pageSize) => {
      const original = bufferSource(readFileSync(new URL('../../fixtures/programs/o0/app.pdb', import.meta.url)));
      const container = openContainer(original);
      const streams = Array.from({ length: 100 }, (_, index) => container.stream(index).read(0, original.size));
      const moved = msf(streams, { pageSize, firstPage: 2 ** 32 / pageSize });
      const [expected, found] = [original, moved].map((file) => openPdbSymbols(file, expect.fail));
      const { rva, name } = [...expected.functions()].find((symbol) => symbol.name === 'touch');
      expect([found.symbolAt(rva).name, found.lineAt(rva)]).toEqual([name, expected.lineAt(rva)]);
      expect(moved.bytesRead).toBeLessThan(original.size / 2);
    },
  );

  it('gives a deleted or absent stream as empty', () => {
    const streams = openContainer(msf([undefined]));
    expect([0, 1, 0xffff].map((index) => streams.stream(index).size)).toEqual([0, 0, 0]);
  });

  it.each([
    ['', /empty/],
    ['BSJB\x01\0\x01\0', /portable PDB/],
    ['Microsoft C/C++ program database 2.00\r\n\x1aJG\0\0', /cut short/],
    ['Microsoft C/C++ MSF', /cut short/],
    ['MSCF\0\0\0\0', /CAB/],
    ['<!doctype html>', /not a PDB/],
  ])('refuses %j by name', (content, message) => {
    const open = () => openContainer(bufferSource(Buffer.from(content)));
    expect(open).toThrow(InputError);
    expect(open).toThrow(message);
  });

  it('refuses a file that lost its end', () => {
    const file = buildPdb({});
    expect(() => openContainer(sliceSource(file, 0, file.size - 1))).toThrow(/cut short/);
  });
});

describe("a PDB's identity", () => {
  it("has the DBI stream's age, which later writes to the file leave alone", () => {
    const guid = '33221100554477668899AABBCCDDEEFF';
    expect(new PdbFile(buildPdb({ age: 3 })).debugId).toEqual({ kind: 'pdb70', guid, age: 3, symbolPath: '' });
  });

  it("has the information stream's age where the DBI stream has none", () => {
    expect(new PdbFile(buildPdb({ age: 0 })).debugId).toMatchObject({ age: 7 });
  });

  it("is refused for a compiler's PDB", () => {
    expect(() => new PdbFile(msf([undefined, Buffer.alloc(28)]))).toThrow(/types only/);
  });
});

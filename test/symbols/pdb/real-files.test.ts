import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bufferSource } from '../../../src/base/byte-source';
import { InputError } from '../../../src/base/errors';
import { openPdbSymbols } from '../../../src/symbols/pdb/pdb-symbols';

const fixture = (path) => readFileSync(new URL(`../../fixtures/programs/${path}`, import.meta.url));
const open = (build) => openPdbSymbols(bufferSource(fixture(`${build}/app.pdb`)), expect.fail);
const functionNamed = (pdb, name) => [...pdb.functions()].find((symbol) => symbol.name === name);

describe('PDBs of clang', () => {
  it.each(['o0', 'o2', 'x86', 'x86-fpo', 'arm64'])('give the frames that llvm-symbolizer gives (%s)', (build) => {
    const pdb = open(build);
    const expected = fixture(`${build}/lines.jsonl`)
      .toString()
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
      .filter(({ binary }) => binary === 'app.exe');
    expect(expected.length).toBeGreaterThan(50);
    for (const { rva, frames } of expected) {
      // A function with no prolog has two records at its entry. LLVM takes the first, and Microsoft and we the last.
      const symbol = pdb.symbolAt(rva);
      if (symbol.rva === rva) continue;
      const calls = [...pdb.inlinesAt(rva), { name: symbol.name, line: pdb.lineAt(rva) }];
      const found = calls.map(({ name, line }) => ({ function: name, file: line?.file.path, line: line?.line }));
      expect(found, `at ${rva}`).toEqual(frames);
    }
  });

  it("give a source file's checksum", () => {
    const pdb = open('o0');
    const { checksum } = pdb.lineAt(functionNamed(pdb, 'touch').rva).file;
    expect([checksum.algorithm, checksum.digest.length]).toEqual(['md5', 16]);
  });

  it.each([
    ['o0', 'chain', { optimized: false, hasAlloca: false, localBase: 'sp' }],
    ['o2', 'withAlloca', { optimized: true, hasAlloca: true, localBase: 'fp' }],
  ])('describe the frame of a function (%s, %s)', (build, name, layout) => {
    const pdb = open(build);
    const { rva, size } = functionNamed(pdb, name);
    expect(pdb.unwind.frameLayoutAt(rva + 1)).toMatchObject({ rva, size, compiler: 'llvm', ...layout });
  });

  it('give a frame program for x86 code', () => {
    const pdb = open('x86-fpo');
    const { rva } = functionNamed(pdb, 'store');
    expect(pdb.unwind.x86FrameAt(rva)).toMatchObject({ rva, parameterBytes: 8, rule: { kind: 'program' } });
  });

  it('are refused or answer, whatever bytes are changed', () => {
    const original = fixture('x86-fpo/app.pdb');
    const used = [...original.keys()].filter((offset) => original[offset] !== 0 && original[offset] !== 0xff);
    const rvas = [...open('x86-fpo').functions()].map(({ rva, size }) => rva + (size >> 1));
    const change = fc.tuple(fc.nat(used.length - 1), fc.nat(3), fc.constantFrom(0, 1, 0x7f, 0x80, 0xff));
    const property = fc.property(fc.array(change, { maxLength: 200, size: 'max' }), (changes) => {
      const bytes = Buffer.from(original);
      for (const [index, distance, value] of changes) bytes[used[index] + distance] = value;
      let pdb;
      try {
        pdb = openPdbSymbols(bufferSource(bytes), () => undefined);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        return;
      }
      Array.from(pdb.functions());
      pdb.unwind.functionTable();
      for (const rva of rvas) {
        for (const query of ['symbolAt', 'lineAt', 'inlinesAt', 'isCode', 'linesOfFunction']) pdb[query](rva);
        for (const query of ['x86FrameAt', 'frameLayoutAt']) pdb.unwind[query](rva);
      }
    });
    fc.assert(property, { numRuns: 30 });
  });
});

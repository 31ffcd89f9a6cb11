import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bufferSource } from '../../../src/base/byte-source';
import { InputError } from '../../../src/base/errors';
import { openPdbSymbols } from '../../../src/symbols/pdb/pdb-symbols';
import { programPath } from '../../fixtures/fixtures';

const BYTES = readFileSync(programPath('x86', 'app.pdb'));

test('finds each listed symbol by its name, and as the nearest to its own address', () => {
  const { directory } = openPdbSymbols(bufferSource(BYTES), expect.fail);
  const all = [...directory.all()];
  expect(new Set(all.map(({ kind }) => kind))).toEqual(new Set(['function', 'data', 'public']));
  for (const { name, rva } of all) {
    expect(
      directory.named(name).map((symbol) => symbol.rva),
      name,
    ).toContain(rva);
    expect(
      directory.around(rva).map((symbol) => symbol.rva),
      name,
    ).toContain(rva);
  }
});

test('damage costs warnings, and throws nothing once the file is open', () => {
  const used = [...BYTES.keys()].filter((offset) => BYTES[offset] !== 0);
  const edits = fc.array(fc.tuple(fc.nat(used.length - 1), fc.nat(255)), { maxLength: 200, size: 'max' });
  const property = fc.property(edits, (changes) => {
    const bytes = Buffer.from(BYTES);
    for (const [index, value] of changes) bytes[used[index] ?? 0] = value;
    let pdb;
    try {
      pdb = openPdbSymbols(bufferSource(bytes), () => undefined);
    } catch (error) {
      return error instanceof InputError;
    }
    const { directory } = pdb;
    void [[...directory.all()], directory.named('store'), directory.named('absent')];
    void [directory.around(0x1024), directory.around(0x3004)];
    return true;
  });
  fc.assert(property, { numRuns: 40 });
});

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bufferSource } from '../../../src/base/byte-source';
import { FormatError } from '../../../src/base/errors';
import { findArm64Record } from '../../../src/formats/pe/unwind-arm64';
import { readArm64Codes } from '../../../src/formats/pe/unwind-arm64-codes';
import { findX64Records } from '../../../src/formats/pe/unwind-x64';
import { fixture, tableOf } from '../../unwind/pdata/image';
import { compareArm64, compareX64 } from './unwind-readobj';

/** An image that starts with its table of `size` bytes. */
function tableIn(size: number, words: number[], rest: Uint8Array = Buffer.alloc(0)) {
  const { read } = bufferSource(Buffer.concat([Buffer.from(Uint32Array.from(words).buffer), rest]));
  return { rva: 0, size, read };
}

function expectValueOrFormatError(read: () => unknown) {
  try {
    read();
  } catch (error) {
    expect(error).toBeInstanceOf(FormatError);
  }
}

describe('x64 unwind records', () => {
  it('reads every record as llvm-readobj does', () => {
    const { table, base } = tableOf(fixture('x64.dll'));
    const pairs = [...compareX64(fixture('x64.records.txt').toString(), table, base)];
    expect(pairs.length).toBeGreaterThan(15);
    for (const { actual, expected } of pairs) expect(actual).toEqual(expected);
  });

  it('finds nothing before, between or after the entries', () => {
    const table = tableIn(36, [0, 0, 0, 0x100, 0x110, 36, 0x120, 0x130, 36, 1]);
    const begins = [0xff, 0x100, 0x10f, 0x110, 0x120, 0x130].map((rva) => findX64Records(table, rva)?.[0].begin);
    expect(begins).toEqual([undefined, 0x100, 0x100, undefined, 0x120, undefined]);
  });

  it.each([
    ['a record chained to itself', [0x100, 0x110, 12, 0x21, 0x100, 0x110, 12], /does not end/],
    ['an entry that points to itself', [0x100, 0x110, 1], /does not end/],
    ['a wiped table', [0, 0, 0], /blank/],
    ['a table cut short', [0x100], /cut short/],
    ['an entry that ends before it begins', [0x100, 0x10, 12, 1], /ends before/],
    ['an unknown version', [0x100, 0x110, 12, 7], /version 7/],
    ['an unknown code', [0x100, 0x110, 12, 0x0001_0001, 0x0f00], /code 15/],
    ['a frame with no register', [0x100, 0x110, 12, 0x0001_0001, 0x0300], /does not name/],
  ])('refuses %s', (_, words, message) => {
    expect(() => findX64Records(tableIn(12, words), 0x100)).toThrow(message);
  });

  it('gives a value or a FormatError for any record', () => {
    const header = fc.tuple(fc.constantFrom(1, 2, 0x21, 0x22), fc.nat(255), fc.nat(6), fc.nat(255));
    fc.assert(
      fc.property(header, fc.uint8Array({ maxLength: 40, size: 'max' }), (head, body) => {
        const table = tableIn(12, [0x100, 0x110, 12], Buffer.from([...head, ...body]));
        expectValueOrFormatError(() => findX64Records(table, 0x100));
      }),
      { numRuns: 1000 },
    );
  });
});

describe('ARM64 unwind records', () => {
  it('reads every record as llvm-readobj does', () => {
    const { table, base } = tableOf(fixture('arm64.dll'));
    const pairs = [...compareArm64(fixture('arm64.records.txt').toString(), table, base)];
    // LLVM 19 has no spelling for a packed x19 with lr. The simulation covers that function.
    const spelled = pairs.filter(({ expected }) => !expected.prolog.includes('INVALID!'));
    expect(spelled.length).toBeGreaterThan(25);
    for (const { actual, expected } of spelled) expect(actual).toEqual(expected);
  });

  it('finds nothing past the end of a packed function', () => {
    const table = tableIn(8, [0x100, 1 | 0x10]);
    expect([0xfc, 0x10c, 0x110].map((rva) => findArm64Record(table, rva)?.begin)).toEqual([
      undefined,
      0x100,
      undefined,
    ]);
  });

  it.each([
    ['an unknown form', [0x100, 3], /unknown form/],
    ['a packed frame too small for its registers', [0x100, 1 | 0x10 | (4 << 16)], /more than its frame/],
    ['a wiped record', [0x100, 8, 0, 0], /blank/],
    ['an unknown version', [0x100, 8, 4 | (1 << 18)], /version 1/],
    ['codes cut short', [0x100, 8, 4 | (2 << 27), 0], /cut short/],
    ['a reserved code', [0x100, 8, 4 | (1 << 27), 0xe4f0], /0xf0/],
    ['a next pair with no first', [0x100, 8, 4 | (1 << 27), 0xe4e6], /no first/],
    ['a register above lr', [0x100, 8, 4 | (1 << 27), 0xe4c0d3], /does not exist/],
  ])('refuses %s', (_, words, message) => {
    expect(() => findArm64Record(tableIn(8, words), 0x100)).toThrow(message);
  });

  it('passes over the codes that are kept for later use', () => {
    const codes = readArm64Codes(Buffer.from([0xf8, 1, 0xfb, 1, 1, 1, 1, 0xff, 2, 0xe4]), 0);
    expect(codes.map(({ kind }) => kind)).toEqual(['nop', 'nop', 'nop', 'allocate']);
  });

  it('gives a value or a FormatError for any record', () => {
    const header = fc.tuple(fc.nat(3), fc.nat(3), fc.nat(1)).map(([w, n, e]) => 4 | (w << 27) | (n << 22) | (e << 21));
    const word = fc.oneof(fc.constant(8), fc.integer());
    fc.assert(
      fc.property(word, header, fc.uint8Array({ maxLength: 40, size: 'max' }), (second, head, body) => {
        expectValueOrFormatError(() =>
          findArm64Record(tableIn(8, [0x100, second, head], body), 0x10c)?.epilogAt(0x10c),
        );
      }),
      { numRuns: 1000 },
    );
  });
});

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bufferSource } from '../../src/base/byte-source';
import { InputError } from '../../src/base/errors';
import type { SourceLine } from '../../src/symbols/module-symbols';
import { SymSymbols } from '../../src/symbols/sym-symbols';

const HEAD = ['MODULE windows x86 5A9832E5287241C1838ED98914E9B7FF1 game.pdb', 'INFO CODE_ID 589DFD111A000 game.exe'];
const FILES = ['FILE 0 main.cpp', 'FILE 1 outer.h', 'FILE 2 hg:hg.example.org/repo:inner.h:0123abcd'];
const LINES = ['100 10 5 0', '110 4 20 1', '114 4 30 2', '118 8 6 0', '120 8 21 1', '128 8 0 0'];
const NEW_FORM = [
  'INLINE_ORIGIN 0 outer(int)',
  'INLINE_ORIGIN 1 ns::inner()',
  'FUNC 100 30 8 Game::tick(float, int)',
  'INLINE 0 7 0 0 110 8 120 8',
  'INLINE 1 22 1 1 114 4',
];
const OLD_FORM = [
  'INLINE_ORIGIN 0 1 outer(int)',
  'INLINE_ORIGIN 1 2 ns::inner()',
  'FUNC 100 30 8 Game::tick(float, int)',
  'INLINE 0 7 0 110 8 120 8',
  'INLINE 1 22 1 114 4',
];

const textOf = (...lines: string[]) => Buffer.from([...HEAD, ...FILES, ...lines].join('\n'));
const open = (bytes: Buffer) => new SymSymbols(bufferSource(bytes), (message) => expect.fail(message));
const place = (line?: SourceLine) => line && `${line.file.path}:${line.line}`;

describe.each([
  ['new', NEW_FORM],
  ['old', OLD_FORM],
])('a .sym with INLINE records of the %s form', (_, records) => {
  const symbols = open(textOf(...records, ...LINES));
  const inlines = (rva: number) => symbols.inlinesAt(rva).map((call) => `${call.name} ${place(call.line)}`);

  it('lists inlined calls innermost first, each at its own line', () => {
    expect(inlines(0x114)).toEqual(['ns::inner hg:hg.example.org/repo:inner.h:0123abcd:30', 'outer outer.h:22']);
    expect(inlines(0x118)).toEqual([]);
    expect(inlines(0x127)).toEqual(['outer outer.h:21']);
  });

  it('gives the function the line of its outermost inlined call', () => {
    expect(place(symbols.lineAt(0x114))).toBe('main.cpp:7');
    expect(symbols.linesOfFunction(0x100).map((range) => range.line)).toEqual([5, 7, 7, 6, 7]);
  });
});

describe('the symbols of a .sym', () => {
  const bytes = textOf(
    ...NEW_FORM,
    ...LINES,
    'PUBLIC 200 0 _WinMain@16',
    'PUBLIC 300 4 _purecall',
    'STACK WIN 4 100 30 3 0 8 0 10 0 1 $T0 $ebp =',
    'STACK CFI INIT 200 20 .cfa: $esp 4 + .ra: .cfa -4 + ^',
    'STACK CFI 201 .cfa: $esp 8 +',
  );
  const symbols = open(bytes);

  it('name a function without its parameters, up to its end', () => {
    const tick = { name: 'Game::tick', rva: 0x100, size: 0x30, kind: 'function', parameterBytes: 8 };
    expect(symbols.symbolAt(0x12f)).toEqual(tick);
    expect(symbols.symbolAt(0x130)).toBeUndefined();
    expect([...symbols.functions()]).toEqual([tick]);
  });

  it('have no line for line 0', () => {
    expect(symbols.lineAt(0x128)).toBeUndefined();
  });

  it('undecorate a public, and keep an underscore that is part of its name', () => {
    expect(symbols.symbolAt(0x204)).toMatchObject({ name: 'WinMain', kind: 'public', parameterBytes: 16 });
    expect(symbols.symbolAt(0x304)).toMatchObject({ name: '_purecall', parameterBytes: 4 });
  });

  it('know code only where a record covers it', () => {
    expect([0x100, 0x210, 0x400].map((rva) => symbols.isCode(rva))).toEqual([true, true, undefined]);
  });

  it('give values or an InputError for any damage', () => {
    const edit = fc.tuple(fc.nat(bytes.length - 1), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('\n -0f:'))));
    const property = fc.property(fc.array(edit, { maxLength: 8 }), fc.nat(2 * bytes.length), (edits, length) => {
      const damaged = Buffer.from(bytes);
      for (const [offset, byte] of edits) damaged[offset] = byte;
      try {
        const read = open(damaged.subarray(0, length));
        for (const rva of [0x100, 0x114, 0x204]) {
          const { unwind } = read;
          void [read.symbolAt(rva), read.inlinesAt(rva), read.linesOfFunction(rva), unwind.cfiAt(rva)];
          void [read.lineAt(rva), unwind.x86FrameAt(rva), [...read.functions()]];
        }
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    });
    fc.assert(property, { numRuns: 300 });
  });
});

it('says that a function is folded where its record has the flag', () => {
  const text = [...HEAD, 'FUNC m 100 10 0 twin', 'FUNC 110 10 0 m alone'].join('\n');
  const symbols = new SymSymbols(bufferSource(Buffer.from(text)), expect.fail);
  expect([0x104, 0x114].map((rva) => symbols.isFolded(rva))).toEqual([true, false]);
});

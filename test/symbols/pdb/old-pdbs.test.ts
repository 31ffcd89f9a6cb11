import { join as joinPath } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bufferSource } from '../../../src/base/byte-source';
import { InputError } from '../../../src/base/errors';
import { Session } from '../../../src/session/session';
import { openPdbSymbols } from '../../../src/symbols/pdb/pdb-symbols';
import { buildDump } from '../../fixtures/synth/dump';
import { AGE, buildOldPdb, SIGNATURE } from '../../formats/pdb/build-old-pdb';
import { buildPdb, CODE, procedure, record, text, u16, u32 } from '../../formats/pdb/build-pdb';
import { tempFolder } from '../../support/temp';

const routine = (name, offset, file, line) => ({
  name,
  offset,
  size: 0x40,
  file,
  lines: [
    [0, line],
    [0x10, line + 1],
  ],
});
const functions = [
  routine('Module1::Divide', 0x100, 'C:\\Caf\xe9\\Module1.bas', 7),
  routine('Form1::Command1_Click', 0x200, 'C:\\Caf\xe9\\Form1.frm', 68),
];

function open(spec) {
  const warnings = [];
  const pdb = openPdbSymbols(bufferSource(buildOldPdb({ functions, ...spec })), (message) => warnings.push(message));
  return { pdb, warnings };
}

describe.each(['vc4', 'vc6'])('a PDB in the 2.00 container (%s)', (toolset) => {
  it('is known by its signature and age', () => {
    expect(open({ toolset }).pdb.debugId).toEqual({ kind: 'pdb20', signature: SIGNATURE, age: AGE, symbolPath: '' });
  });

  it('gives functions and lines, with names in a legacy code page', () => {
    const { pdb } = open({ toolset });
    expect(pdb.symbolAt(0x1215)).toMatchObject({ name: 'Form1::Command1_Click', rva: 0x1200, size: 0x40 });
    expect(pdb.lineAt(0x1215)).toMatchObject({ file: { path: 'C:\\Café\\Form1.frm' }, line: 69 });
  });

  it('gives what its publics say of a function', () => {
    const { pdb } = open({ toolset, publics: [{ name: '_divide@8', offset: 0x100 }] });
    expect(pdb.symbolAt(0x1100).parameterBytes).toBe(8);
  });

  it('gives answers or an InputError when damaged', () => {
    const whole = buildOldPdb({
      toolset,
      functions,
      publics: [{ name: '_f', offset: 0x100 }],
      fpo: [[0x1100, 0x40, 8]],
    });
    const change = fc.tuple(fc.nat(whole.length / 1024 - 1), fc.nat(255), fc.nat(255));
    fc.assert(
      fc.property(fc.array(change, { maxLength: 12 }), (changes) => {
        const bytes = Buffer.from(whole);
        for (const [page, offset, value] of changes) bytes[page * 1024 + offset] = value;
        try {
          const pdb = openPdbSymbols(bufferSource(bytes), () => undefined);
          for (const { rva } of [...pdb.functions(), { rva: 0x1110 }]) {
            pdb.symbolAt(rva);
            pdb.lineAt(rva);
            pdb.unwind.x86FrameAt(rva);
          }
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }),
      { numRuns: 300 },
    );
  });
});

describe('a PDB without section headers', () => {
  it('is laid out by its segment map, silently where its FPO data agrees', () => {
    const { pdb, warnings } = open({ fpo: [[0x1100, 0x40, 8]] });
    expect([pdb.symbolAt(0x1100).name, pdb.isCode(0x1100), pdb.isCode(0x4000)]).toEqual([
      'Module1::Divide',
      true,
      false,
    ]);
    expect(warnings).toEqual([]);
  });

  it('says that its addresses are guessed where nothing confirms them', () => {
    const { pdb, warnings } = open({});
    expect(pdb.symbolAt(0x1100).name).toBe('Module1::Divide');
    expect(warnings).toEqual([expect.stringMatching(/addresses are guessed/)]);
  });

  it('gives no names where its FPO data shows another alignment', () => {
    const { pdb, warnings } = open({ fpo: [[0x380, 0x40, 8]] });
    expect(pdb.symbolAt(0x1100)).toBeUndefined();
    expect(warnings).toEqual([expect.stringMatching(/usual alignment/)]);
  });

  it("takes the linker's records of the sections where it has them", () => {
    const section = record(0x1136, u16(1, 5), u32(0x280, 0x1000, CODE), text('.text'));
    const compilands = [{ symbols: [procedure('f', 0x10, 8)] }, { name: '* Linker *', symbols: [section], ranges: [] }];
    const pdb = openPdbSymbols(buildPdb({ compilands, debug: { 5: undefined } }), expect.fail);
    expect(pdb.symbolAt(0x292)).toMatchObject({ name: 'f', rva: 0x290 });
  });
});

it('walks the stack of a dump whose module has an NB10 record, through a function without a frame pointer', async () => {
  const dump = buildDump({
    cpu: 'x86',
    modules: [
      { path: 'C:\\app\\app.exe', base: 0x400000, codeView: { signature: SIGNATURE, age: AGE, path: 'app.pdb' } },
    ],
    threads: [
      { registers: { eip: 0x401112, ebp: 0x12000c }, stack: { address: 0x120000, bytes: u32(0, 0, 0x401215, 0, 0) } },
    ],
  });
  const folder = tempFolder({
    'crash.dmp': dump,
    'app.pdb': buildOldPdb({ functions, textRva: 0x1000, fpo: [[0x1100, 0x40, 8]] }),
  });
  const session = await Session.open({ dumpPath: joinPath(folder, 'crash.dmp') }, { warn: expect.fail });
  const frames = await session.stackOf(session.stoppedThread).frames(2);
  session.close();
  expect(frames.map(({ functionName, line }) => [functionName, line?.line])).toEqual([
    ['Module1::Divide', 8],
    ['Form1::Command1_Click', 69],
  ]);
});

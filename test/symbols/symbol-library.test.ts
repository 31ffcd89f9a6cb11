import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { buildPe, merged, u32, withCodeView, withExports, withFunctionTable } from '../formats/pe/build-pe';
import { BASE, libraryOf, memoryOf, moduleOf, symOf } from './library-support';

const spec = merged(
  withCodeView(0xab, 26, 'game.pdb'),
  withExports([{ rva: 0x1100, name: 'run' }]),
  withFunctionTable([0x1100, 0x1140, 0x3b00]),
  { contents: { 0x3b00: u32(0x0401) } },
);
const game = buildPe(spec);

describe("a module's binary", () => {
  it('gives exports, the function table, sections and constant memory', () => {
    const { library, filesOf } = libraryOf({ 'dumps/GAME.EXE': game.file });
    const files = filesOf();
    expect(files.status).toBe('Exports only');
    expect(files.symbols?.symbolAt(0x1110)?.name).toBe('run');
    expect(files.functionTable).toMatchObject({ rva: 0x3a00, size: 12 });
    expect([files.isCode(0x1000), files.isCode(0x3000)]).toEqual([true, false]);
    expect(library.constantImageOf(moduleOf())?.read(0xb0, 8).readBigUInt64LE()).toBe(BASE);
  });

  it.each([
    ['time stamp', buildPe({ ...spec, timestamp: 1 }).file, 'has time stamp 0x00000001, the dump needs 0x5abcdef0'],
    ['debug id', buildPe(merged(spec, withCodeView(0xcd, 26, 'game.pdb'))).file, 'it has id CDCD'],
    ['length', game.file.subarray(0, 0x1000), 'it is cut short'],
  ])('is not used if its %s is wrong', (_, file, why) => {
    const { library, warnings } = libraryOf({ 'dumps/game.exe': file });
    expect(library.constantImageOf(moduleOf())).toBeUndefined();
    expect(warnings).toEqual([expect.stringContaining(why)]);
  });

  it('is not needed where the dump holds the image', () => {
    const files = libraryOf({}).filesOf(moduleOf(), memoryOf(game.memory));
    expect(files.symbols?.symbolAt(0x1110)?.name).toBe('run');
    expect(files.functionTable?.read(0x3b00, 4)).toEqual(u32(0x0401));
    expect(files.isCode(0x3000)).toBe(false);
  });

  it.each([
    ['a part of the function table', game.memory.subarray(0, 0x3a08)],
    ['the function table without unwind codes', game.memory.subarray(0, 0x3b00)],
    ['zeros for the function table', Buffer.from(game.memory).fill(0, 0x3a00)],
  ])('fills in where the dump holds %s', (_, memory) => {
    const table = libraryOf({ 'dumps/game.exe': game.file }).filesOf(moduleOf(), memoryOf(memory)).functionTable;
    expect(table?.read(0x3a00, 12)).toEqual(u32(0x1100, 0x1140, 0x3b00));
    expect(table?.read(0x3b00, 4)).toEqual(u32(0x0401));
  });
});

describe('a module with no CodeView record', () => {
  const module = moduleOf({ debugId: undefined });

  it('gets its id from the image in the dump', () => {
    const { filesOf } = libraryOf({ 'dumps/game.sym': symOf() });
    expect(filesOf(module, memoryOf(game.memory)).status).toBe('Symbols loaded');
  });

  it('gets its id from its binary', () => {
    const { filesOf } = libraryOf({ 'dumps/game.sym': symOf(), 'dumps/game.exe': game.file });
    expect(filesOf(module).status).toBe('Symbols loaded');
  });

  it('does not use symbols by their name alone, and asks for the binary', () => {
    const { filesOf, warnings } = libraryOf({ 'dumps/game.sym': symOf() });
    expect(filesOf(module).symbols).toBeUndefined();
    expect(warnings).toEqual([expect.stringMatching(/^game.sym .* could not be matched .* this build's binary/)]);
  });

  it('blames the binary if that is from another build', () => {
    const { filesOf, warnings } = libraryOf({
      'dumps/game.sym': symOf(),
      'dumps/game.exe': buildPe({ timestamp: 1 }).file,
    });
    expect(filesOf(module).status).toBe('game.exe is from another build');
    expect(warnings).toHaveLength(1);
  });
});

describe('a linked DLL', () => {
  const fixture = (path: string) => readFileSync(new URL(`../fixtures/programs/${path}`, import.meta.url));
  const dll = fixture('o0/plugin.dll');
  const header = dll.readUInt32LE(60);
  const plugin = moduleOf({
    fileName: 'plugin.dll',
    timestamp: dll.readUInt32LE(header + 8),
    imageSize: dll.readUInt32LE(header + 80),
    debugId: undefined,
  });
  // By llvm-readobj --unwind: pluginVisit is at 0x1000 and pluginForEach at 0x1030.
  const names = (files: Record<string, string | Buffer>) => {
    const { symbols, status } = libraryOf({ 'dumps/plugin.dll': dll, ...files }).filesOf(plugin);
    return [status, symbols?.symbolAt(0x1010)?.name, symbols?.symbolAt(0x1040)?.name];
  };

  it('has only its export without its PDB', () => {
    expect(names({})).toEqual(['Exports only', undefined, 'pluginForEach']);
  });

  it("uses its own PDB and not another build's", () => {
    const other = { 'dumps/plugin.pdb': fixture('o2/plugin.pdb') };
    expect(names(other)).toEqual(['plugin.pdb is from another build', undefined, 'pluginForEach']);
    expect(names({ ...other, 'work/out/plugin.pdb': fixture('o0/plugin.pdb') })).toEqual([
      'Symbols loaded',
      'pluginVisit',
      'pluginForEach',
    ]);
  });
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { buildCab, buildZip, MSZIP } from '../../formats/archive/builders';
import { body, serve, status } from '../../support/http-server';
import { tempFolder } from '../../support/temp';
import { GUID, libraryOf, memoryOf, moduleOf, symOf } from '../library-support';
import {
  DLL,
  DLL_PATH,
  filesIn,
  KEY,
  OTHER_PDB,
  PDB,
  PDB_FOLDER,
  PDB_PATH,
  plugin,
  pluginNamed,
  servedLibrary,
  type Files,
} from './stores';

const cab = buildCab({ 'Plugin.pdb': PDB }, MSZIP);
const LAYOUTS: [string, Files][] = [
  ['a plain file', { [PDB_PATH]: PDB }],
  ['a cabinet', { [`${PDB_FOLDER}/Plugin.pd_`]: cab }],
  ['a ZIP', { [`${PDB_FOLDER}/Plugin.pd_`]: buildZip({ 'plugin.pdb': PDB }) }],
  ['a cabinet under the plain name', { [PDB_PATH]: cab }],
  ['two tiers', { 'index2.txt': '', [`Pl/${PDB_PATH}`]: PDB }],
  ['lower case', { [PDB_PATH.toLowerCase()]: PDB }],
  ['a cabinet in lower case', { [`${PDB_FOLDER}/Plugin.pd_`.toLowerCase()]: cab }],
];
const under = (folder: string, files: Files) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [`${folder}/${path}`, content]));
const outcomes = (files: { attempts: readonly { outcome: string }[] }) => files.attempts.map(({ outcome }) => outcome);

describe('a server', () => {
  it.each(LAYOUTS)('gives %s', async (_, served) => {
    const { load, stored, relative, warnings } = await servedLibrary(served);
    const files = await load(plugin);
    expect(files.symbols?.symbolAt(0x1010)?.name).toBe('pluginVisit');
    expect(relative(files.symbolPath)).toBe(`$/cache/${PDB_PATH}`);
    expect(stored()).toEqual([PDB_PATH]);
    expect(warnings).toEqual([]);
  });

  it.each([`${GUID}1a`, `${GUID}1A`, `${GUID}1a`.toLowerCase()])('gives a .sym under the key %s', async (key) => {
    const { load, stored } = await servedLibrary({ [`game.pdb/${key}/game.sym`]: symOf() });
    expect((await load(moduleOf())).state).toBe('loaded');
    expect(stored()).toEqual([`game.pdb/${GUID}1a/game.sym`]);
  });

  it.each([
    [
      'libgame.so.1',
      '030201000504070600000000000000000',
      { kind: 'elf', buildId: Buffer.from('0001020304050607', 'hex') },
    ],
    ['Game Framework', `${GUID}0`, { kind: 'pdb70', guid: GUID, age: 0, symbolPath: 'Game Framework' }],
  ] as const)('is asked only for the .sym of %s', async (name, key, debugId) => {
    const { load, asked } = await servedLibrary({ [`${name}/${key}/${name}.sym`]: symOf(key) });
    expect((await load(moduleOf({ fileName: name, timestamp: 0, debugId }))).state).toBe('loaded');
    expect(asked()).toEqual(['index2.txt', `${name}/${key}/${name}.sym`]);
  });

  it('is not taken to have two tiers because it answers every path', async () => {
    const faults = { [`Pl/${PDB_PATH}`]: body('Not found'), 'index2.txt': body('Not found') };
    const { load } = await servedLibrary({ [PDB_PATH]: PDB }, { faults });
    expect((await load(plugin)).state).toBe('loaded');
  });

  it('is asked in lower case though it fails on a cabinet', async () => {
    const { load } = await servedLibrary({ [PDB_PATH.toLowerCase()]: PDB }, { faults: { '.pd_': status(400) } });
    expect((await load(plugin)).state).toBe('loaded');
  });

  it('keeps the folder and query of its address, and shows no secret', async () => {
    const server = await serve(tempFolder({ [`s/${PDB_PATH}`]: PDB }));
    const symbolSearchPath = `srv*$/cache*${server.url.replace('//', '//me:secret@')}/s/?token=secret`;
    const { load, library, relative } = libraryOf({}, { symbolSearchPath });
    expect(JSON.stringify((await load(plugin)).attempts)).not.toContain('secret');
    expect(server.requests.at(-1)?.url).toBe(`/s/${PDB_PATH}?token=secret`);
    expect(relative(library.searchPath)).toBe(`srv*$/cache*${server.url}/s/`);
    expect([library.hasServer(`${server.url}/s`), library.hasServer(server.url)]).toEqual([true, false]);
  });

  it.each(['a#b.pdb', '%2e%2e', '熄屏 x.pdb', '..a.pdb'])('gets the name %s as one part of a path', async (name) => {
    const { load, stored } = await servedLibrary({ [`${name}/${KEY}/${name}`]: PDB });
    const module = pluginNamed(`..\\..\\${name}`);
    expect((await load(module)).state).toBe('loaded');
    expect(stored()).toEqual([`${name}/${KEY}/${name}`]);
  });

  it.each(['c:a.pdb', 'NUL.pdb', 'a\ud800.pdb', `${'a'.repeat(300)}.pdb`])(
    'is not asked for a name that no store can hold',
    async (name) => {
      const { load, asked, warnings } = await servedLibrary({});
      await load({ ...pluginNamed(name), fileName: name });
      expect([asked(), warnings]).toEqual([[], []]);
    },
  );
});

describe('a binary', () => {
  const served = { [PDB_PATH]: PDB, [DLL_PATH.replace(/l$/, '_')]: buildCab({ 'plugin.dll': DLL }) };

  it.each(['unwind data', 'code'] as const)('is fetched for its %s and not for symbols', async (need) => {
    const { load, library, stored, filesOf } = await servedLibrary(served);
    await load(plugin);
    expect(stored()).toEqual([PDB_PATH]);
    expect(library.constantImageOf(plugin)).toBeUndefined();
    library.fetch(plugin, memoryOf(), need, 'first');
    await library.settled();
    expect(filesOf(plugin).functionTable).toBeDefined();
    expect(library.constantImageOf(plugin)).toBeDefined();
  });

  it('is fetched once, for the id that the dump lacks and for its code', async () => {
    const { load, library, asked } = await servedLibrary({ [DLL_PATH]: DLL, [PDB_PATH.toLowerCase()]: PDB });
    const module = { ...plugin, debugId: undefined };
    library.fetch(module, memoryOf(), 'code', 'normal');
    expect((await load(module)).state).toBe('loaded');
    expect(asked().filter((path) => path === DLL_PATH)).toHaveLength(1);
  });
});

describe('a store on disk', () => {
  it.each(LAYOUTS)('gives %s, and stays as it is', async (_, files) => {
    const { load, root } = libraryOf(under('store', files), { symbolSearchPath: 'srv*$/store', cachePath: '$/cache' });
    const before = filesIn(join(root, 'store'));
    expect((await load(plugin)).state).toBe('loaded');
    expect(filesIn(join(root, 'store'))).toEqual(before);
  });

  it('unpacks a cabinet beside the dump when asked to', async () => {
    const { library, filesOf, events } = libraryOf({ 'dumps/plugin.pd_': cab }, { cachePath: '$/cache' });
    expect(filesOf(plugin).state).toBe('none');
    expect(await library.unpackLocal()).toBe(true);
    expect(events).toContainEqual({ kind: 'changed', module: plugin });
    expect(filesOf(plugin).state).toBe('loaded');
    expect(await library.unpackLocal()).toBe(false);
  });

  it.each([
    [buildCab({ 'plugin.pdb': OTHER_PDB }), 'is from another build'],
    [cab.subarray(0, 500), 'could not be read'],
  ])('warns of a cabinet that is of no use', async (content, verdict) => {
    const { load, warnings } = libraryOf({ 'dumps/plugin.pd_': content }, { cachePath: '$/cache' });
    expect((await load(plugin)).status).toBe(`plugin.pd_ ${verdict}`);
    expect(warnings).toHaveLength(1);
  });
});

describe('a chain of stores', () => {
  it('is filled downstream, each store in its own layout', async () => {
    const setting = { symbolSearchPath: 'cache*$/a;srv*$/b**URL;srv*$/c', local: { 'b/index2.txt': '' } };
    const { load, stored } = await servedLibrary({ [PDB_PATH]: PDB }, setting);
    await load(plugin);
    expect(['a', 'b', 'cache', 'c'].map((store) => stored(store))).toEqual([
      [PDB_PATH],
      [`Pl/${PDB_PATH}`],
      [PDB_PATH],
      [],
    ]);
  });

  it('caches a folder to the right of cache*', async () => {
    const { load, root } = libraryOf({ 'loose/plugin.pdb': PDB }, { symbolSearchPath: 'cache*$/a;$/loose' });
    await load(plugin);
    expect(readFileSync(join(root, 'a', PDB_PATH)).equals(PDB)).toBe(true);
  });

  it.each([{ a: 'a file' }, { 'a/Plugin.pdb': OTHER_PDB }] as Files[])(
    'passes over a cache that cannot take the file',
    async (local) => {
      const { load, stored } = await servedLibrary({ [PDB_PATH]: PDB }, { symbolSearchPath: 'srv*$/a*URL', local });
      expect((await load(plugin)).state).toBe('loaded');
      expect(stored()).toEqual([PDB_PATH]);
    },
  );

  it('has no server in a bare srv*', async () => {
    const downloader = { download: () => Promise.reject(new Error('asked')) };
    const { load, events } = libraryOf({}, { symbolSearchPath: 'srv*;cache*', downloader });
    expect((await load(plugin)).state).toBe('none');
    expect(events).toEqual([]);
  });
});

describe('a share', () => {
  /** A path with two leading slashes that leads to a folder on this machine. */
  const shareOf = (folder: string) =>
    process.platform === 'win32' ? `\\\\?\\GLOBALROOT\\??\\${folder}` : `/${folder}`;

  it.each([...LAYOUTS.slice(0, 5), ['a loose file', { 'Plugin.pdb': PDB }] as [string, Files]])(
    'gives %s, in the background only',
    async (_, files) => {
      const symbolSearchPath = shareOf(tempFolder(files));
      const { load, filesOf, relative } = libraryOf({}, { symbolSearchPath, cachePath: '$/cache' });
      expect(filesOf(plugin).state).toBe('none');
      expect(relative((await load(plugin)).symbolPath)).toBe(`$/cache/${PDB_PATH}`);
    },
  );

  it('is filled from the server to its right', async () => {
    const team = tempFolder();
    const { load } = await servedLibrary({ [PDB_PATH]: PDB }, { symbolSearchPath: `srv*${shareOf(team)}*URL` });
    await load(plugin);
    expect(filesIn(team)).toEqual([PDB_PATH]);
  });

  it('says that it is not there', async () => {
    const { load } = libraryOf({}, { symbolSearchPath: shareOf(join(tempFolder(), 'gone')), cachePath: '$/cache' });
    expect(outcomes(await load(plugin))).toContain('unreachable');
  });
});

describe('file.ptr', () => {
  const pointer = (text: string) => ({ [`${PDB_FOLDER}/file.ptr`]: text });
  const builds = () => tempFolder({ 'named/7/Plugin.pdb': PDB, 'named-not/Plugin.pdb': PDB });

  it('leads from a server into a folder that the path names', async () => {
    const named = join(builds(), 'named');
    const served = pointer(`PATH:${join(named, '7', 'Plugin.pdb')}\r\n`);
    const { load } = await servedLibrary(served, { symbolSearchPath: `URL;${named}` });
    expect((await load(plugin)).state).toBe('loaded');
  });

  it.each(['named-not', 'named/../named-not'])('does not lead from a server to %s', async (folder) => {
    const root = builds();
    const served = pointer(`PATH:${root}/${folder}/Plugin.pdb`);
    const { load } = await servedLibrary(served, { symbolSearchPath: `URL;${root}/named` });
    const files = await load(plugin);
    expect(files.state).toBe('none');
    expect(outcomes(files)).toContain('skipped');
  });

  it("gives a server's message", async () => {
    const { load } = await servedLibrary(pointer('MSG: Archived to tape'));
    expect((await load(plugin)).attempts).toContainEqual(
      expect.objectContaining({ why: 'the store says "Archived to tape"' }),
    );
  });

  it('leads from a local store to any local file, but not from beside the dump', async () => {
    const files = pointer(`PATH:${join(builds(), 'named-not', 'Plugin.pdb')}`);
    expect(libraryOf(under('store', files), { symbolSearchPath: '$/store' }).filesOf(plugin).state).toBe('loaded');
    expect(libraryOf(under('dumps', files)).filesOf(plugin).state).toBe('none');
  });

  it('may be relative', () => {
    const files = { ...under('store', pointer('PATH:..\\..\\..\\b\\Plugin.pdb')), 'b/Plugin.pdb': PDB };
    expect(libraryOf(files, { symbolSearchPath: '$/store' }).filesOf(plugin).state).toBe('loaded');
  });
});

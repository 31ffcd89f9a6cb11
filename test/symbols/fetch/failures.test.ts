import { readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { explainSearch } from '../../../src/symbols/explain';
import { HttpDownloader } from '../../../src/symbols/net/http-downloader';
import { body, cutOff, loginPage, serve, stall, stallInBody, status } from '../../support/http-server';
import { tempFolder } from '../../support/temp';
import { libraryOf, moduleOf } from '../library-support';
import { DLL_PATH, KEY, OTHER_PDB, PDB, PDB_FOLDER, PDB_PATH, plugin, servedLibrary } from './stores';

describe('a server that fails', () => {
  it.each([
    ['401', status(401), /denied/],
    ['500', status(500), /failed/],
    ['a stall', stall, /unreachable/],
    ['a stall in the body', stallInBody, /failed|unreachable/],
    ['a cut-off body', cutOff, /failed/],
    ['half a file', body(PDB.subarray(0, PDB.length / 2)), /damaged/],
    ['a login page', loginPage, /damaged/],
    ['another build', body(OTHER_PDB), /another build/],
  ])('with %s leaves nothing in the cache, and is asked again next time', async (name, fault, outcome) => {
    const downloader = new HttpDownloader({
      environment: {},
      retryDelayMs: 0,
      ...(name.includes('stall') && { timeoutMs: 100 }),
    });
    const faults = { [PDB_PATH]: fault };
    const { load, stored, server, root } = await servedLibrary({ [PDB_PATH]: PDB }, { faults, downloader });
    const files = await load(plugin);
    expect(files.state).toBe('none');
    expect(files.attempts.find(({ path }) => path === `${server.url}/${PDB_PATH}`)?.outcome).toMatch(outcome);
    expect(stored()).toEqual([]);

    delete server.faults[PDB_PATH];
    const next = libraryOf({}, { symbolSearchPath: server.url, cachePath: join(root, 'cache') });
    expect((await next.load(plugin)).state).toBe('loaded');
  });

  it('does not keep the next server from being asked', async () => {
    const broken = await serve(loginPage);
    const { load, warnings } = await servedLibrary({ [PDB_PATH]: PDB }, { symbolSearchPath: `${broken.url};URL` });
    expect((await load(plugin)).state).toBe('loaded');
    expect(warnings).toEqual([]);
  });

  it('by denying access is reported once, and left alone until a reload', async () => {
    const { load, library, server, asked, events } = await servedLibrary(
      { [PDB_PATH]: PDB },
      { faults: { '': status(401) } },
    );
    await load(plugin);
    expect((await load(moduleOf())).status).toBe('No symbols found (a server denied access)');
    expect(asked()).toEqual(['index2.txt', PDB_PATH]);
    expect(events.filter(({ kind }) => kind === 'denied')).toEqual([{ kind: 'denied', origin: server.url }]);
    delete server.faults[''];
    library.reload();
    expect((await load(plugin)).state).toBe('loaded');
  });

  it('by being unreachable is tried once', async () => {
    let count = 0;
    const download = async () => ({ outcome: 'unreachable', why: `try ${++count}` }) as const;
    const { load } = await servedLibrary({}, { downloader: { download } });
    await Promise.all([load(plugin), load(moduleOf())]);
    expect(count).toBe(1);
  });
});

describe('a miss', () => {
  it('costs few requests, and none in the next session until a reload or an hour later', async () => {
    const { load, server, root, asked } = await servedLibrary({});
    await load(plugin);
    expect(asked()).toHaveLength(9);
    const session = () => libraryOf({}, { symbolSearchPath: server.url, cachePath: join(root, 'cache') });

    const second = session();
    expect((await second.load(plugin)).attempts.map(({ outcome }) => outcome)).toContain('remembered miss');
    expect(asked()).toHaveLength(9);
    second.library.reload(plugin);
    await second.load(plugin);
    expect(asked()).toHaveLength(18);

    const misses = join(root, 'cache', '.misses');
    const earlier = new Date(Date.now() - 61 * 60 * 1000);
    for (const name of readdirSync(misses)) utimesSync(join(misses, name), earlier, earlier);
    await session().load(plugin);
    expect(asked()).toHaveLength(27);
  });
});

it.each([['<html>'], [OTHER_PDB], [PDB.subarray(0, 5000)]])('replaces a bad file in the cache', async (content) => {
  const { load, root, warnings } = await servedLibrary(
    { [PDB_PATH]: PDB },
    { local: { [`cache/${PDB_PATH}`]: content } },
  );
  expect((await load(plugin)).state).toBe('loaded');
  expect(readFileSync(join(root, 'cache', PDB_PATH)).equals(PDB)).toBe(true);
  expect(warnings).toEqual([]);
});

it('explains what is needed, what was tried and what to do', async () => {
  const server = await serve(tempFolder(), { 'Plugin.pdb': loginPage, '.sym': status(500) });
  const { load, relative } = libraryOf({}, { symbolSearchPath: `srv*$/cache*${server.url}` });
  const lines = relative(explainSearch(plugin, await load(plugin)))?.split('\n');
  expect(lines?.slice(0, 6)).toEqual([
    'plugin.dll: Plugin.pdb could not be read',
    '',
    'The dump needs:',
    `  PDB: Plugin.pdb, key ${KEY}`,
    `  Breakpad symbols: Plugin.sym, key ${KEY}`,
    `  Binary: plugin.dll, key ${DLL_PATH.split('/')[1]}`,
  ]);
  expect(lines).toEqual(
    expect.arrayContaining([
      `  $/cache/${PDB_PATH}: not there`,
      `  ${server.url}/${PDB_PATH}: could not be read (it is a web page, perhaps one that asks you to sign in)`,
      `  ${server.url}/${PDB_FOLDER}/Plugin.sym: failed (the server answered 500)`,
      "  Add the folder or server that holds this build's Plugin.pdb to `symbolSearchPath`, or pick the file.",
    ]),
  );
});

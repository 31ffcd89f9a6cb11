import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { GitHistory, type Revision } from '../../src/sources/git-history';
import { programPath, realCrash } from '../fixtures/fixtures';
import { buildDump } from '../fixtures/synth/dump';
import { fixture, indexedPdbBytes } from '../sources/set-up';
import { runCli } from '../support/cli';
import { debug } from '../support/dap-client';
import { body, loginPage, serve, type Handler } from '../support/http-server';
import { tempFolder } from '../support/temp';

const EDITOR = { supportsInvalidatedEvent: true };
const BUILD_PATH = 'C:\\build\\app\\app.cpp';
const SOURCE = readFileSync(programPath('app.cpp'), 'utf8');

/** A stop in `indexed.pdb`, whose Source Link names a server of ours. The id and addresses are llvm-pdbutil's. */
async function linkedCrash(rva: number, handler: Handler) {
  const server = await serve(handler);
  const codeView = { guid: '48CE133D-07A5-3E75-4C4C-44205044422E', age: 1, path: 'indexed.pdb' };
  const folder = tempFolder({
    'indexed.pdb': indexedPdbBytes(server.url),
    'crash.dmp': buildDump({
      modules: [{ path: 'C:\\indexed.exe', base: 0x400000, timestamp: 1, codeView }],
      threads: [{ registers: { rip: 0x400000 + rva, rsp: 0x20000 } }],
      exception: {},
    }),
  });
  const launch = { dumpPath: join(folder, 'crash.dmp'), symbolOptions: { cachePath: join(folder, 'cache') } };
  return { server, host: new URL(server.url).host, launch };
}

const textOfTop = async (client) => (await client.request('source', { source: (await client.frame()).source })).content;

test('asks before the first request to a host that a PDB names, then shows its file', async () => {
  const { server, host, launch } = await linkedCrash(0x1004, body(fixture('main.cpp')));
  const client = await debug(launch, EDITOR);
  expect(await textOfTop(client)).toContain('trustedHosts');
  expect(client.events('dumpdbg/hostConsentNeeded')).toMatchObject([{ host, url: `${server.url}/app/main.cpp` }]);
  expect(server.requests).toEqual([]);
  await client.request('dumpdbg/trustHost', { host });
  expect(client.events('invalidated')).toHaveLength(1);
  expect(await textOfTop(client)).toBe(fixture('main.cpp').toString());
});

test('trustedHosts is the consent, and a login page is not shown as source', async () => {
  const { host, launch } = await linkedCrash(0x1004, loginPage);
  const client = await debug({ ...launch, trustedHosts: [host] });
  expect(await textOfTop(client)).toContain(`could not be fetched from ${host}`);
  expect(client.events('dumpdbg/hostConsentNeeded')).toEqual([]);
});

test('--trust-host lets analyze show the line', async () => {
  const { host, launch } = await linkedCrash(0x1004, body(fixture('main.cpp')));
  const { stdout } = await runCli('analyze', launch.dumpPath, '--trust-host', host, '--cache', tempFolder());
  expect(stdout).toContain('> 3  int main() { return generated(); }');
});

test('shows a source that is embedded in the PDB', async () => {
  const client = await debug((await linkedCrash(0x1020, loginPage)).launch);
  expect((await client.frame()).source).toMatchObject({ name: 'generated.h', origin: 'embedded in the PDB' });
  expect(await textOfTop(client)).toBe(fixture('generated.h').toString());
});

test('says that a file is not the one that was built, and requireExactSource refuses it', async () => {
  const folder = tempFolder({ 'app.cpp': `// edited\n${SOURCE}` });
  const launch = { ...realCrash('o2', 'chain'), sourceFileMap: { 'C:\\build\\app': folder } };
  const lenient = await debug(launch);
  const path = join(folder, 'app.cpp');
  expect(await lenient.frame()).toMatchObject({ name: 'store [source differs]', source: { path } });
  expect(lenient.events('dumpdbg/sourceDiffers')).toEqual([{ buildPath: BUILD_PATH, path }]);
  const strict = await debug({ ...launch, requireExactSource: true });
  expect((await strict.frame()).source?.path).toBeUndefined();
  expect(await textOfTop(strict)).toContain('requireExactSource');
});

test('a located file teaches the mapping for the others', async () => {
  const client = await debug({ dumpPath: realCrash('o2', 'inline').dumpPath }, EDITOR);
  const frames = await client.frames();
  expect(client.events('dumpdbg/sourceMissing')).toMatchObject([{ name: 'inlined.h' }]);
  const described = await client.request('dumpdbg/describeSource', { frameId: frames[1]?.id });
  expect(described).toEqual({ buildPath: BUILD_PATH, name: 'app.cpp', state: 'missing' });
  const locate = (path: string) => client.request('dumpdbg/locateSource', { buildPath: BUILD_PATH, path });
  expect(await locate(programPath('plugin.cpp'))).toEqual({ outcome: 'different' });
  expect(await locate(programPath('app.cpp'))).toMatchObject({ outcome: 'used', mapping: { to: programPath() } });
  expect((await client.frame()).source?.path).toBe(programPath('inlined.h'));
});

async function stopWithSlowGit() {
  let end!: (revision: Revision | undefined) => void;
  const find = vi.spyOn(GitHistory.prototype, 'find').mockReturnValue(new Promise((resolve) => (end = resolve)));
  onTestFinished(() => find.mockRestore());
  const client = await debug({ dumpPath: realCrash('o2', 'chain').dumpPath }, EDITOR);
  expect((await client.frame()).source?.origin).toBe('source not found');
  expect(client.events('dumpdbg/sourceMissing')).toEqual([]);
  return { client, end };
}

test('the stack does not wait for a slow search of git, and refreshes when that finds the file', async () => {
  const { client, end } = await stopWithSlowGit();
  end({ commit: '1234567890', content: Buffer.from(SOURCE) });
  await client.event('invalidated');
  expect(await textOfTop(client)).toBe(SOURCE);
  expect(client.events('dumpdbg/sourceMissing')).toEqual([]);
});

test('a source is called missing only once git has been searched', async () => {
  const { client, end } = await stopWithSlowGit();
  end(undefined);
  expect(await client.event('dumpdbg/sourceMissing')).toMatchObject({ name: 'app.cpp' });
  expect(client.events('invalidated')).toEqual([]);
});

test('another revision on disk is shown, and marked, once the download has failed', async () => {
  const { host, launch } = await linkedCrash(0x1004, loginPage);
  const folder = tempFolder({ 'main.cpp': `${fixture('main.cpp').toString()}// edited\n` });
  const client = await debug({ ...launch, trustedHosts: [host], sourceFileMap: { 'C:\\build\\app': folder } }, EDITOR);
  await textOfTop(client);
  await client.event('invalidated');
  expect((await client.frame()).name).toContain('[source differs]');
  expect(client.output).toContain(`could not be fetched from ${host}`);
  const flags = ['--trust-host', host, '--cache', tempFolder(), '--source-map', `C:\\build\\app=${folder}`];
  expect((await runCli('analyze', launch.dumpPath, ...flags)).stdout).toContain('not the file that was built');
});

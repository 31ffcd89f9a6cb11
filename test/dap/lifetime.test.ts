import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { programPath, realCrash, realDump } from '../fixtures/fixtures';
import { buildCab, buildZip, MSZIP } from '../formats/archive/builders';
import { spawnAdapter } from '../support/cli';
import { connect, debug } from '../support/dap-client';
import { fileWith, NOT_DUMPS, synthetic } from '../support/dumps';

test.each(['launch', 'attach'])('%s stops only after configurationDone', async (command) => {
  const client = connect();
  await client.request('initialize', { adapterID: 'minidump' });
  await client.request(command, synthetic({ threads: [{ id: 7 }, { id: 9 }], exception: { threadId: 9 } }));
  await client.request('threads');
  await client.request('configurationDone');
  expect(await client.event('stopped')).toMatchObject({ reason: 'exception', threadId: 9, allThreadsStopped: true });
  const names = client.messages.map((message) => ('event' in message ? message.event : message.command));
  expect(names.filter((name) => name !== 'output').join(' ')).toBe(
    `initialize initialized ${command} threads configurationDone stopped`,
  );
});

test('stops when configurationDone comes before launch', async () => {
  const client = connect();
  await client.request('configurationDone');
  await client.request('launch', synthetic({}));
  expect(await client.event('stopped')).toMatchObject({ threadId: 1 });
});

test('a dump with no exception opens paused on the main thread', async () => {
  const client = await debug(realCrash('o2', 'no-exception'));
  expect(await client.event('stopped')).toMatchObject({ reason: 'pause' });
  expect((await client.frames()).map(({ name }) => name).join()).toContain('main');
  await expect(client.request('exceptionInfo', { threadId: client.threadId })).rejects.toThrow('no exception');
});

test('runs initCommands, going on after one that fails', async () => {
  const client = await debug({ ...synthetic({}), initCommands: ['nonsense', '~'] });
  expect(client.output).toMatch(/"nonsense" is neither a command[^]*Id: /);
});

test.each(NOT_DUMPS)('refuses %s by name', async (_, path, words) => {
  const client = connect();
  expect(await client.send('launch', { dumpPath: path() })).toMatchObject({
    success: false,
    message: expect.stringMatching(words),
    body: { error: { id: 1, showUser: true } },
  });
  expect(await client.request('threads')).toEqual({ threads: [] });
});

test.each([
  ['ZIP', buildZip],
  ['CAB', (files: Record<string, Buffer>) => buildCab(files, MSZIP)],
])('opens a dump inside a %s', async (_, pack) => {
  const dumpPath = fileWith(pack({ 'log.txt': Buffer.from('log'), 'a.dmp': realDump('o2', 'chain') }));
  const client = await debug({ dumpPath, symbolSearchPath: programPath('o2') });
  expect((await client.frame()).name).toBe('store');
});

test("a damaged PDB costs only its module's names", async () => {
  const crash = realCrash('o2', 'callback');
  writeFileSync(join(crash.folder, 'plugin.pdb'), readFileSync(programPath('o2', 'plugin.pdb')).subarray(0, 5000));
  const client = await debug(crash);
  const names = (await client.frames()).map(({ name }) => name);
  expect(names).toEqual(expect.arrayContaining(['store', 'onItem', 'callback', 'main']));
  expect(names.join()).not.toContain('pluginVisit');
  expect(client.output).toContain('plugin.pdb');
});

test('a PDB of another build is not used', async () => {
  const crash = realCrash('o2', 'chain');
  writeFileSync(join(crash.folder, 'app.pdb'), readFileSync(programPath('o0', 'app.pdb')));
  const client = await debug(crash);
  expect((await client.frame()).name).toMatch(/^app\+0x/);
  expect((await client.request('modules')).modules[0].symbolStatus).toContain('another build');
});

test('restart finds symbols that have arrived since, and stops again', async () => {
  const crash = realCrash('o2', 'chain', { with: ['exe'] });
  const client = await debug(crash);
  expect((await client.frame()).name).toMatch(/^app\+0x/);
  writeFileSync(join(crash.folder, 'app.pdb'), readFileSync(programPath('o2', 'app.pdb')));
  await client.request('restart');
  await client.event('stopped', 2);
  expect((await client.frame()).name).toBe('store');
});

test('a restart that fails leaves the dump open', async () => {
  const client = await debug(realCrash('o2', 'chain'));
  const { dumpPath } = synthetic({});
  rmSync(dumpPath);
  await expect(client.request('restart', { arguments: { dumpPath } })).rejects.toThrow('crash.dmp');
  expect((await client.frame()).name).toBe('store');
});

test('cancel ends a long request, which can be made again', async () => {
  const client = await debug(realCrash('o2', 'overflow'));
  const whole = client.send('stackTrace', { threadId: client.threadId });
  await client.request('cancel', { requestId: client.lastSeq });
  expect(await whole).toMatchObject({ success: false, message: 'cancelled' });
  expect(await client.frames({ levels: 30 })).toHaveLength(30);
});

test('running, stepping and writing fail with a plain message', async () => {
  const client = await debug(synthetic({}));
  for (const command of ['continue', 'next', 'stepIn', 'stepOut', 'stepBack', 'setVariable', 'writeMemory']) {
    await expect(client.request(command, { threadId: 1 })).rejects.toThrow('A crash dump is a snapshot');
  }
  expect(await client.request('setBreakpoints', { breakpoints: [{ line: 1 }] })).toMatchObject({
    breakpoints: [{ verified: false }],
  });
});

test.each([
  ['launch', { dumpPath: 5 }],
  ['constructor', {}],
  ['stackTrace', undefined],
  ['stackTrace', { threadId: 99 }],
  ['stackTrace', { threadId: 1, startFrame: -1 }],
  ['stackTrace', { threadId: 1, levels: '5' }],
  ['scopes', { frameId: 99 }],
  ['variables', 'text'],
  ['source', { source: 5 }],
  ['evaluate', { context: 'repl' }],
  ['readMemory', { memoryReference: 16, count: 1 }],
  ['readMemory', { memoryReference: 'here', count: 1 }],
  ['readMemory', { memoryReference: '0x10', count: -1 }],
  ['disassemble', { memoryReference: '0x10', instructionCount: 1e12 }],
  ['disassemble', { memoryReference: '0x10', instructionCount: 1, offset: 0.5 }],
  ['modules', { startModule: -1 }],
  ['setBreakpoints', { breakpoints: 3 }],
])('%s with %j is refused as bad input', async (command, args) => {
  const client = await debug(synthetic({}));
  expect(await client.send(command, args)).toMatchObject({ success: false, body: { error: { id: 1 } } });
});

test('an argument that is null counts as left out', async () => {
  const client = await debug(realCrash('o2', 'chain'));
  expect(await client.frames({ startFrame: null, levels: null })).toEqual(await client.frames());
});

test('disconnect ends the process', async () => {
  const { client, exitCode } = spawnAdapter();
  await client.launch(synthetic({}));
  await client.request('disconnect');
  expect(await exitCode).toBe(0);
});

test('a closed input ends the process', async () => {
  const { client, stdin, exitCode } = spawnAdapter();
  await client.launch(synthetic({}));
  stdin.end();
  expect(await exitCode).toBe(0);
});

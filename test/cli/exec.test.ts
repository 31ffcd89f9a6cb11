import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { translateCdbFlags } from '../../src/cli/exec/cdb-flags';
import { addToHistory, loadHistory } from '../../src/cli/exec/history';
import { programPath, realCrash } from '../fixtures/fixtures';
import { PROJECT, runCli } from '../support/cli';
import { body, serve, stall, status } from '../support/http-server';
import { tempFolder } from '../support/temp';

const dump = () => realCrash('o2', 'inline', { with: [] }).dumpPath;
const pipe = (input: string, ...args: string[]) =>
  spawnSync(process.execPath, [`${PROJECT}dist/cli.js`, ...args], { input, cwd: tempFolder(), encoding: 'utf8' });

test('runs the commands after one that fails, and exits with 1', async () => {
  expect(await runCli('exec', dump(), '-c', '.echo a; .cls 1; 1 + 2')).toEqual({
    stdout: '0:000> .echo a; .cls 1; 1 + 2\na\n3\n',
    stderr: '.cls takes no arguments.\n',
    code: 1,
  });
});

test('-cf echoes each line, and names the one that fails', async () => {
  const script = join(tempFolder({ 'a.wds': '.echo a\r\n.cls 1\r\nq\r\n.echo b' }), 'a.wds');
  expect(await runCli('exec', dump(), '-cf', script)).toEqual({
    stdout: '0:000> .echo a\na\n0:000> .cls 1\n0:000> q\nquit:\n',
    stderr: 'a.wds:2: .cls takes no arguments.\n',
    code: 1,
  });
});

test("takes cdb's command line, and without q goes on with standard input", () => {
  const log = join(tempFolder(), 'log.txt');
  const args = ['-lines', '-z', dump(), '/y', programPath('o2'), '-logo', log, '-c', 'k'];
  const { stdout, status: code } = pipe('.echo a\nq\n.echo b\n', ...args);
  expect(stdout).toMatch(
    /^0:000> cdb: Reading initial command 'k'\n.*app!\w+.*\n0:000> \.echo a\na\n0:000> q\nquit:\n$/s,
  );
  expect(readFileSync(log, 'utf8')).toMatch(/^Opened log file.*app!\w+.*quit:/s);
  expect(code).toBe(0);
});

test('refuses a flag for a live process by name', () => {
  expect(() => translateCdbFlags(['-pn', 'app.exe'])).toThrow('The flag -pn is not supported.');
});

test('waits for the symbols of a stack', async () => {
  const { url } = await serve((request, response) => {
    const name = /app\.(pdb|exe)$/.exec(request.url ?? '')?.[0];
    (name ? body(readFileSync(programPath('o2', name))) : status(404))(request, response);
  });
  const { stdout } = await runCli('exec', dump(), '--symbols', `srv*${tempFolder()}*${url}`, '-c', 'k');
  expect(stdout).toMatch(/app!\w+/);
});

test('waits no longer than --timeout', async () => {
  const { url } = await serve(stall);
  const { stdout, stderr } = await runCli(
    'exec',
    dump(),
    '-y',
    `srv*${tempFolder()}*${url}`,
    '--timeout',
    '0.1',
    '-c',
    'k',
  );
  expect(stdout).toMatch(/app\+0x/);
  expect(stderr).toContain('Stopped waiting for symbols');
});

test('the history keeps each line once, and no password', () => {
  vi.stubEnv('DUMPDBG_CACHE', tempFolder());
  onTestFinished(() => void vi.unstubAllEnvs());
  ['k', 'lm', '.sympath https://me:secret@example.invalid', 'k'].forEach(addToHistory);
  expect(loadHistory()).toEqual(['k', 'lm']);
});

import { expect, test } from 'vitest';
import { version } from '../../package.json';
import { foldRepeats } from '../../src/cli/fold-repeats';
import type { Report } from '../../src/session/report';
import { expectedStack, programPath, realCrash } from '../fixtures/fixtures';
import { runCli } from '../support/cli';
import { CONTROL_CHARACTER, ESCAPES_DUMP, NOT_DUMPS, synthetic } from '../support/dumps';

test('prints the exception and the crashed stack as text', async () => {
  const { stdout, code } = await runCli('analyze', realCrash('o2', 'inline').dumpPath);
  const rows = expectedStack('o2', 'inline').map(
    ({ function: name, file, line, inline }, index) =>
      `${index}  ${inline ? '[inline] ' : ''}app!${name}  C:\\build\\app\\${file}:${line}`,
  );
  expect(code).toBe(0);
  expect(stdout).toMatch(/^Exception .*c0000005/im);
  expect(stdout.replace(/^ +/gm, '')).toContain(`(crashed)\n${rows.join('\n')}`);
});

test('prints JSON, with symbols from --symbols', async () => {
  const { dumpPath } = realCrash('o2', 'inline', { with: [] });
  const report: Report = JSON.parse(
    (await runCli('analyze', dumpPath, '--json', '--symbols', programPath('o2'))).stdout,
  );
  const expected = expectedStack('o2', 'inline').map((frame) => ({ ...frame, file: `C:\\build\\app\\${frame.file}` }));
  expect(report).toMatchObject({ schema: 1, system: { cpu: 'x64' }, process: { name: 'app.exe' } });
  expect(report.threads.find(({ crashed }) => crashed)?.frames.slice(0, expected.length)).toMatchObject(expected);
});

test('folds the repeats of an overflow', async () => {
  const { stdout } = await runCli('analyze', realCrash('o2', 'overflow').dumpPath);
  expect(stdout).toMatch(/repeats \d{4,} more times\n.*app!overflow/);
});

test('folding keeps what follows a cycle of several items', () => {
  const rows = foldRepeats('x a b a b a b a b a b a y'.split(' '), String);
  expect(rows.map((row) => ('item' in row ? row.item : `${row.period}*${row.repeats}`)).join(' ')).toBe(
    'x a b 2*4 a y',
  );
});

test("a dump's control characters never reach the terminal, and survive in JSON", async () => {
  const { dumpPath } = synthetic(ESCAPES_DUMP);
  const [text, json] = await Promise.all([runCli('analyze', dumpPath), runCli('analyze', dumpPath, '--json')]);
  expect(text.stdout).toContain('\\x1b[2J');
  expect(text.stdout + text.stderr + json.stdout + json.stderr).not.toMatch(CONTROL_CHARACTER);
  expect(JSON.parse(json.stdout).threads[0].name).toBe(ESCAPES_DUMP.threads?.[0]?.name);
});

test.each(NOT_DUMPS)('refuses %s with exit code 1', async (_, path, words) => {
  expect(await runCli('analyze', path())).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(words) });
});

test.each(['', 'frob', 'analyze', 'analyze a --frob', 'dap a'])('"dumpdbg %s" is wrong usage', async (line) => {
  const result = await runCli(...line.split(' ').filter(Boolean));
  expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining('--help') });
});

test('--help and --version answer on stdout', async () => {
  expect(await runCli('--help')).toMatchObject({ code: 0, stdout: expect.stringContaining('dumpdbg analyze DUMP') });
  expect(await runCli('--version')).toMatchObject({ code: 0, stdout: `${version}\n` });
});

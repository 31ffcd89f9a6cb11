import { execFile, type ExecFileOptions } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect } from 'vitest';

export const ROOT = join(__dirname, '..', '..');
export const SAMPLE = join('media', 'sample', 'sample.dmp');

/** A user's own environment has none of what `npm run` adds. */
const USER_ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(?:npm_(?:package|lifecycle|config_local_prefix)|INIT_CWD)/.test(name),
    ),
  ),
  PATH: process.env.PATH?.split(':')
    .filter((folder) => !folder.includes('node_modules/.bin'))
    .join(':'),
  NODE_PATH: undefined,
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
};

/** Asynchronous, since vitest gives up on a worker that blocks for a minute. */
export function attempt(cwd: string, [program, ...args]: string[], { env }: Pick<ExecFileOptions, 'env'> = {}) {
  return new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) => {
    execFile(program, args, { cwd, env: { ...USER_ENV, ...env } }, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

/** The output of a command that must succeed. */
export async function run(cwd: string, command: string[], options?: Pick<ExecFileOptions, 'env'>) {
  const { status, stdout, stderr } = await attempt(cwd, command, options);
  expect(status, `${command.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** A repository of the work tree's files, with nothing installed or built, for the tests of one file. */
export function freshClone() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'dumpdbg clone ')));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  beforeAll(async () => {
    const listing = await run(ROOT, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']);
    for (const file of listing.split('\0').filter((name) => name && existsSync(join(ROOT, name)))) {
      cpSync(join(ROOT, file), join(folder, file));
    }
    const git = ['git', '-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Test']]) await run(folder, [...git, ...args]);
  });
  return folder;
}

/** A frame with a line in the sample's own source. */
export const SAMPLE_FRAME = /\w\.cpp\D{1,8}\d+/;

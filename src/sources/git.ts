import { execFile } from 'node:child_process';
import { delimiter, isAbsolute, join } from 'node:path';
import { systemCodeOf } from '../base/errors';
import { isFile } from './disk';

export interface GitCall {
  readonly folder: string;
  readonly args: readonly string[];
  readonly input: string;
  readonly milliseconds: number;
  readonly signal: AbortSignal;
}

export interface GitOutput {
  /** Whatever git wrote before it ended, failed or was stopped. */
  readonly bytes: Buffer;
  readonly timedOut: boolean;
}

const MOST_OUTPUT_BYTES = 64 * 2 ** 20;
/** A repository may have come with the dump, so nothing that its configuration names may run. */
const SETTINGS = ['core.fsmonitor=false', 'log.showSignature=false', 'log.follow=false'];
const ENVIRONMENT = {
  GIT_NO_LAZY_FETCH: '1',
  // Before 2.45, git fetches what a partial clone lacks unless it is left without a protocol.
  GIT_ALLOW_PROTOCOL: 'none',
  GIT_OPTIONAL_LOCKS: '0',
  GIT_TERMINAL_PROMPT: '0',
};
/** These would point git at another repository, or change what a pathspec means. */
const MISLEADING_VARIABLE = /^GIT_(?:\w*DIR|\w*DIRECTORY|WORK_TREE|INDEX_FILE|NAMESPACE|\w+_PATHSPECS)$/i;

/** Windows would look in the current folder first, which may be a download. */
export function findGit(): string | undefined {
  const name = process.platform === 'win32' ? 'git.exe' : 'git';
  const folders = (process.env['PATH'] ?? '').split(delimiter).filter(isAbsolute);
  return folders.map((folder) => join(folder, name)).find(isFile);
}

export function runGit(program: string, { folder, args, input, milliseconds, signal }: GitCall): Promise<GitOutput> {
  const inherited = Object.entries(process.env).filter(([name]) => !MISLEADING_VARIABLE.test(name));
  const env = { ...Object.fromEntries(inherited), ...ENVIRONMENT };
  const all = ['--no-pager', '-C', folder, ...SETTINGS.flatMap((setting) => ['-c', setting]), ...args];
  return new Promise<GitOutput>((resolve) => {
    const child = execFile(
      program,
      all,
      { env, signal, encoding: 'buffer', timeout: milliseconds, maxBuffer: MOST_OUTPUT_BYTES, windowsHide: true },
      (error, bytes) => resolve({ bytes, timedOut: error?.killed === true }),
    );
    // Outside a repository, git ends before it reads its input.
    child.stdin?.on('error', () => undefined).end(input);
  }).catch((error: unknown) => {
    if (systemCodeOf(error) === undefined) throw error;
    return { bytes: Buffer.alloc(0), timedOut: false };
  });
}

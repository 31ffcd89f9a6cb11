import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { DapClient } from './dap-client';
import { tempFolder } from './temp';

export const PROJECT = fileURLToPath(new URL('../../', import.meta.url));

/** Starts the built `dumpdbg` in an empty folder. `npm test` builds it first. */
function start(args: string[]) {
  const child = spawn(process.execPath, [`${PROJECT}dist/cli.js`, ...args], { cwd: tempFolder() });
  const exitCode = once(child, 'close').then(() => child.exitCode);
  onTestFinished(async () => {
    child.kill();
    await exitCode;
  });
  return { child, exitCode };
}

export async function runCli(...args: string[]) {
  const { child, exitCode } = start(args);
  const [stdout, stderr, code] = await Promise.all([text(child.stdout), text(child.stderr), exitCode]);
  return { stdout, stderr, code };
}

export function spawnAdapter() {
  const { child, exitCode } = start(['dap']);
  return { client: new DapClient(child.stdin, child.stdout), stdin: child.stdin, exitCode };
}

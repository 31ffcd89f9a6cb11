import { chmodSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from '../project.mjs';

export const DIST = join(ROOT, 'dist');

/** Replaces the file in one step, so that a test or an editor that is loading it never sees half of it. */
export function writeOutput(path, content) {
  const bytes = Buffer.from(content);
  if (existsSync(path) && readFileSync(path).equals(bytes)) return;
  const partial = `${path}.${process.pid}.tmp`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(partial, bytes);
  if (bytes.toString('latin1', 0, 2) === '#!') chmodSync(partial, 0o755);
  renameSync(partial, path);
}

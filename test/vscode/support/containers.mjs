import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { ROOT } from '../../../scripts/project.mjs';

const FIXTURES = join(ROOT, 'test', 'fixtures', 'values');

/** A workspace's files for `containers.dmp`, whose top frame has the standard library's types as locals. */
export function containerFiles() {
  const built = ['dmp', 'exe', 'pdb'].map((kind) => [
    `containers.${kind}`,
    gunzipSync(readFileSync(join(FIXTURES, 'o0', `containers.${kind}.gz`))),
  ]);
  return { ...Object.fromEntries(built), 'containers.cpp': { copy: join(FIXTURES, 'containers.cpp') } };
}

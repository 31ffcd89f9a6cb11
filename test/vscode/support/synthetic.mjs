import { join } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from '../../../scripts/project.mjs';

const BASE = 0x400000;

/** The dump builder is TypeScript, which these tests cannot import. */
async function loadBuilder() {
  const entryPoints = [join(ROOT, 'test', 'fixtures', 'synth', 'dump.ts')];
  const { outputFiles } = await build({ entryPoints, bundle: true, platform: 'node', format: 'esm', write: false });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

/** A dump of one thread, stopped at `rva` in its only module. */
export async function crashIn(path, codeView, rva) {
  const { buildDump } = await loadBuilder();
  return buildDump({
    modules: [{ path, base: BASE, timestamp: 1, codeView }],
    threads: [{ registers: { rip: BASE + rva, rsp: 0x20000 } }],
    exception: {},
  });
}

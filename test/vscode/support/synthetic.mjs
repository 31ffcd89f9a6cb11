import { join } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from '../../../scripts/project.mjs';

const BASE = 0x400000;

/** The builders are TypeScript, which these tests cannot import. */
export async function loadBuilder(path) {
  const entryPoints = [join(ROOT, 'test', path)];
  const { outputFiles } = await build({ entryPoints, bundle: true, platform: 'node', format: 'esm', write: false });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

/** A dump of one thread, stopped at `rva` in its only module. */
export async function crashIn(path, codeView, rva) {
  const { buildDump } = await loadBuilder('fixtures/synth/dump.ts');
  return buildDump({
    modules: [{ path, base: BASE, timestamp: 1, codeView }],
    threads: [{ registers: { rip: BASE + rva, rsp: 0x20000 } }],
    exception: {},
  });
}

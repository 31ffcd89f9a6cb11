// Runs test/vscode/suite inside an extension host.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { downloadAndUnzipVSCode, runTests } from '@vscode/test-electron';
import { build } from 'esbuild';
import { ROOT } from '../project.mjs';
import { CACHE } from './code-server.mjs';
import { SAMPLE } from './lab.mjs';
import { until } from './until.mjs';

const SUITE_TIMEOUT_MS = 600_000;

async function desktopVSCode() {
  if (process.env.DUMPDBG_TEST_HOST === 'code-server') return undefined;
  if (process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY) {
    console.log('There is no display for desktop VS Code, so the suite runs in code-server.');
    return undefined;
  }
  try {
    return await downloadAndUnzipVSCode({ cachePath: join(CACHE, 'desktop') });
  } catch (error) {
    console.log(`Desktop VS Code could not be had (${error.message}), so the suite runs in code-server.`);
    return undefined;
  }
}

/** Reports each line that the suite adds to `file`, until its last. */
function follow(file, report, timeoutMs) {
  let reported = 0;
  return until(() => {
    const records = readFileSync(file, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
    records
      .slice(reported)
      .filter((record) => record !== 'end')
      .forEach(report);
    reported = records.length;
    assert(records.includes('end'), 'The suite did not end.');
  }, timeoutMs);
}

/** The suite tests the extension as the VSIX installed it. */
export async function runHostSuite(lab, only, report) {
  const installed = readdirSync(join(lab.folder, 'extensions')).find((name) => name.includes('crash-dump-debugger'));
  const extension = join(lab.folder, 'extensions', installed);
  // The host gives the `vscode` module only to files inside an extension.
  const suite = join(extension, 'suite.js');
  const results = join(lab.folder, 'results.jsonl');
  writeFileSync(results, '');
  await build({
    entryPoints: [join(ROOT, 'test', 'vscode', 'suite', 'index.mjs')],
    outfile: suite,
    bundle: true,
    platform: 'node',
    external: ['vscode'],
    define: { 'process.env.RESULTS_FILE': JSON.stringify(results), 'process.env.ONLY': JSON.stringify(only) },
  });

  const folder = lab.workspace({ shop: { copy: SAMPLE } });
  const desktop = await desktopVSCode();
  if (desktop) {
    await runTests({
      vscodeExecutablePath: desktop,
      extensionDevelopmentPath: extension,
      extensionTestsPath: suite,
      extensionTestsEnv: lab.adapterEnvironment,
      launchArgs: [folder, '--disable-extensions', `--user-data-dir=${join(lab.folder, 'desktop')}`],
    });
    await follow(results, report, 0);
  } else {
    const remote = (path) => `vscode-remote://\${host}${path}`;
    const payload = Object.entries({ extensionDevelopmentPath: remote(extension), extensionTestsPath: remote(suite) });
    await lab.window({ folder, payload });
    await follow(results, report, SUITE_TIMEOUT_MS);
    await lab.closeWindows();
  }
}

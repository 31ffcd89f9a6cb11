// Usage: node scripts/vscode/run.mjs [REGEX of test names]
// Tests the VSIX in real VS Code: one suite inside the extension host, then through the window, in a browser.
//   DUMPDBG_TEST_HOST=code-server   Do not try desktop VS Code for the suite.
//   DUMPDBG_CORPUS=FOLDER           Also open dumps of the corpus.
//   DUMPDBG_SHOTS=FOLDER            Keep pictures of the window at the tests' main steps.
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../project.mjs';
import { runHostSuite } from './host-suite.mjs';
import { Lab, packageExtension } from './lab.mjs';
import { runTests } from './run-tests.mjs';

const BROWSER_TESTS = join(ROOT, 'test', 'vscode', 'browser');
const FAILURES = join(ROOT, '.cache', 'vscode-failures');

const only = process.argv[2] ?? '';
const counts = { passed: 0, failed: 0 };

function report({ name, seconds, failure }) {
  counts[failure ? 'failed' : 'passed']++;
  console.log(`${failure ? 'FAIL' : 'ok  '} ${name} (${seconds.toFixed(1)} s)`);
  if (failure) console.log(failure.replace(/^/gm, '       '));
}

async function inBrowser(lab, test, name) {
  try {
    await test(lab);
  } catch (error) {
    mkdirSync(FAILURES, { recursive: true });
    const path = join(FAILURES, `${name.replace(/\W+/g, '-')}.png`);
    if (await lab.pages().at(-1)?.screenshot({ path })) console.log(`The window at the failure: ${path}`);
    throw error;
  } finally {
    await lab.closeWindows();
    lab.forgetUserState();
  }
}

/** The workbench has races of its own, such as which of two answers it draws last. A second failure counts. */
async function inBrowserWithRetry(lab, test, name) {
  try {
    await inBrowser(lab, test, name);
  } catch (error) {
    console.log(`RETRY ${name}: ${String(error?.message ?? error).split('\n')[0]}`);
    await inBrowser(lab, test, name);
  }
}

const lab = await Lab.open(packageExtension());
try {
  await runHostSuite(lab, only, report);
  for (const file of readdirSync(BROWSER_TESTS).sort()) {
    const { default: tests } = await import(pathToFileURL(join(BROWSER_TESTS, file)).href);
    await runTests(tests, only, (test, name) => inBrowserWithRetry(lab, test, name), report);
  }
} finally {
  await lab.close();
}
console.log(`${counts.passed} passed, ${counts.failed} failed`);
process.exitCode = counts.failed > 0 || counts.passed === 0 ? 1 : 0;

import { renameSync, writeFileSync } from 'node:fs';
import { runTests } from '../../../scripts/vscode/run-tests.mjs';
import { withCleanWindow } from './host.mjs';
import launching from './launching.mjs';
import opening from './opening.mjs';

/** The extension host calls this. The runner defines the two variables, and reads the results. */
export async function run() {
  const results = [];
  await runTests({ ...opening, ...launching }, process.env.ONLY, withCleanWindow, (result) => results.push(result));
  writeFileSync(`${process.env.RESULTS_FILE}.part`, JSON.stringify(results));
  renameSync(`${process.env.RESULTS_FILE}.part`, process.env.RESULTS_FILE);
}

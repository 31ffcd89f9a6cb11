import { appendFileSync } from 'node:fs';
import { runTests } from '../../../scripts/vscode/run-tests.mjs';
import { withCleanWindow } from './host.mjs';
import launching from './launching.mjs';
import opening from './opening.mjs';

const write = (record) => appendFileSync(process.env.RESULTS_FILE, `${JSON.stringify(record)}\n`);

/** The extension host calls this. The runner defines the two variables, and reads the results as they come. */
export async function run() {
  await runTests({ ...opening, ...launching }, process.env.ONLY, withCleanWindow, write);
  write('end');
}

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SAMPLE } from '../../../scripts/vscode/lab.mjs';
import { until } from '../../../scripts/vscode/until.mjs';

/** The number of the sample's line that ends in `// comment`. */
export function lineOf(comment) {
  const lines = readFileSync(join(SAMPLE, 'sample.cpp'), 'utf8').split(/\r?\n/);
  return lines.findIndex((line) => line.endsWith(`// ${comment}`)) + 1;
}

/** A window on a copy of the sample's folder, with `files` added. */
export async function sampleWindow(lab, files = {}, options = {}) {
  const folder = lab.workspace({ '.': { copy: SAMPLE }, ...files });
  return { folder, window: await (await lab.window({ folder, ...options })).ready() };
}

export function expectTheCrash(window) {
  return until(async () => assert.match(await window.stoppedLine(), /\/\/ crash$/));
}

/** A window that is stopped on the sample's crash. */
export async function debugSample(lab) {
  const { window } = await sampleWindow(lab);
  await window.clickInExplorer('sample.dmp');
  await expectTheCrash(window);
  await window.page.locator('.exception-widget').waitFor();
  await window.row('Call Stack', 'Shop::checkOut').waitFor();
  return window;
}

// Usage: node scripts/vscode/screenshots.mjs [REGEX of sample, containers, summary]
// Takes the screenshots of docs/images/ in real VS Code.
import { join } from 'node:path';
import { containerFiles } from '../../test/vscode/support/containers.mjs';
import { ROOT } from '../project.mjs';
import { Lab, packageExtension, SAMPLE } from './lab.mjs';

const IMAGES = join(ROOT, 'docs', 'images');

const SETTINGS = {
  'editor.minimap.enabled': false,
  'debug.toolBarLocation': 'docked',
  'debug.internalConsoleOptions': 'neverOpen',
  'editor.stickyScroll.enabled': false,
};

async function debug(lab, name, files, dump) {
  const folder = lab.workspace({ ...files, '.vscode/settings.json': JSON.stringify(SETTINGS) }, name);
  const window = await (await lab.window({ folder, viewport: { width: 1500, height: 800 } })).ready();
  await window.clickInExplorer(dump);
  await window.page.locator('.exception-widget').waitFor();
  for (const title of ['Watch', 'Breakpoints']) await window.collapse(title);
  await window.dragSidebarEdgeTo(500);
  return window;
}

function save({ page }, name) {
  return page.screenshot({ path: join(IMAGES, name), animations: 'disabled' });
}

async function sample(lab) {
  const window = await debug(lab, 'shop', { '.': { copy: SAMPLE } }, 'sample.dmp');
  await window.expand('Modules');
  await window.row('Modules', 'sample.exe').waitFor();
  await window.row('Call Stack', 'Shop::checkOut').waitFor();
  await window.dragPaneTopTo('Call Stack', 250);
  await window.dragPaneTopTo('Modules', 640);
  await window.inlineValues.first().waitFor();
  await window.page.locator('.exception-widget .description').click();
  await window.page.mouse.move(0, 0);
  await save(window, 'session.png');

  await window.collapse('Modules');
  await window.row('Call Stack', 'Shop::totalFor').click();
  await window.dragPaneTopTo('Call Stack', 560);
  await window.revealVariable([/^\s*this\b/, /^\s*order\b/, /^\s*items\b/], 'items');
  await window.expectText(window.inlineValues, /postage/);
  await window.hoverOver('order.subtotal()', 'order');
  await save(window, 'variables.png');
}

async function containers(lab) {
  const window = await debug(lab, 'containers', containerFiles(), 'containers.dmp');
  await window.collapse('Call Stack');
  const pane = await window.expand('Watch');
  await window.collapse('Variables');
  for (const name of ['longString', 'strings', 'map', 'shared', 'optional', 'tuple', 'thousand']) {
    await window.addWatch(name);
  }
  for (const name of ['thousand', 'map', 'strings']) await window.row('Watch', new RegExp(`^\\s*${name} `)).click();
  await window.expectText(pane, /\[1\] ?= ?"two"/);
  await window.page.mouse.move(0, 0);
  await pane.screenshot({ path: join(IMAGES, 'containers.png'), animations: 'disabled' });
}

async function summary(lab) {
  const files = { '.': { copy: SAMPLE }, '.vscode/settings.json': '{ "crashDumpDebugger.debugOnOpen": false }' };
  const window = await (
    await lab.window({ folder: lab.workspace(files, 'shop'), viewport: { width: 1360, height: 960 } })
  ).ready();
  await window.clickInExplorer('sample.dmp');
  await window.webview('.answer');
  await window.page.mouse.move(0, 0);
  await window.page.locator('.part.editor').screenshot({ path: join(IMAGES, 'summary.png'), animations: 'disabled' });
}

const only = new RegExp(process.argv[2] ?? '');
const lab = await Lab.open(packageExtension());
try {
  for (const take of [sample, containers, summary].filter(({ name }) => only.test(name))) {
    await take(lab);
    await lab.closeWindows();
  }
} finally {
  await lab.close();
}

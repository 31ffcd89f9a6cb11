import assert from 'node:assert/strict';
import { until } from '../../../scripts/vscode/until.mjs';
import { containerFiles } from '../support/containers.mjs';
import { debugSample, expectInFiles } from '../support/sample.mjs';

async function debugContainers(lab) {
  const folder = lab.workspace(containerFiles());
  const window = await (await lab.window({ folder })).ready();
  await window.clickInExplorer('containers.dmp');
  await window.page.locator('.exception-widget').waitFor();
  return window;
}

export default {
  async 'values show in the Variables view, a watch, a hover and the editor, and switch to hex'(lab) {
    const window = await debugSample(lab);
    // The second order's subtotal: 3200 + 3 * 650 = 0x141e.
    await window.expectText(window.pane('Variables'), /cents ?= ?5150/);
    await window.expectText(window.inlineValues, /cents = 5150/);

    await window.row('Call Stack', 'Shop::totalFor').click();
    await window.expectText(window.inlineValues, /postage = 1200/);
    await window.addWatch('order.items[1].quantity * 100');
    await window.expectText(window.pane('Watch'), /= ?300/);
    await window.expectText(await window.hoverOver('findCoupon(order.couponCode)', 'couponCode'), /"WINTER50"/);
    await window.shot('sample-values');

    await window.chooseInContextMenu(await window.revealVariable([], 'postage'), 'Toggle Hexadecimal Display');
    await window.expectText(window.pane('Variables'), /postage ?= ?0x0*4b0/);
    await window.expectText(window.pane('Watch'), /= ?0x0*12c/);
    await window.expectText(window.inlineValues, /postage = 0x0*4b0/);
    await expectInFiles(lab.settingsFiles(), /"crashDumpDebugger.hexDisplay": true/);
    await window.shot('hex-values');
    await window.runCommand('Crash Dump: Toggle Hexadecimal Display');
    await window.expectText(window.pane('Variables'), /postage ?= ?1200/);
  },

  async "a vector's values show as items, in pages when it is long, and can be copied as expressions"(lab) {
    const window = await debugContainers(lab);
    for (const title of ['Watch', 'Call Stack', 'Breakpoints']) await window.collapse(title);
    await window.dragSidebarEdgeTo(600);
    const pane = window.pane('Variables');
    await window.revealVariable([/^\s*vector\b/, /^\s*thousand\b/], 'vector');
    await window.expectText(pane, /\[0\] ?= ?1 \[1\] ?= ?2 \[2\] ?= ?3 .*\[100\.\.199\]/);
    await window.shot('container-values');
    await window.revealVariable(['[100..199]'], 'thousand');
    await window.expectText(pane, /\[101\] ?= ?101/);

    await window.page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await window.chooseInContextMenu(window.row('Variables', '[101]'), 'Copy as Expression');
    const copied = await until(async () => {
      const text = await window.page.evaluate('navigator.clipboard.readText()');
      assert.notEqual(text, '');
      return text;
    });
    await window.addWatch(copied);
    await window.expectText(window.pane('Watch'), /= ?101$/);
  },
};

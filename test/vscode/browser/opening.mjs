import assert from 'node:assert/strict';
import { join } from 'node:path';
import { until } from '../../../scripts/vscode/until.mjs';
import { debugSample, expectTheCrash, lineOf, sampleWindow } from '../support/sample.mjs';

export default {
  async 'a click on the sample shows its crashing line, exception and stack'(lab) {
    const window = await debugSample(lab);
    await window.expectText(window.page.locator('.exception-widget'), /access.violation/i);
    const expected = [
      `Coupon::discountOn.* @ sample.cpp:${lineOf('crash')}`,
      ...['Shop::totalFor', 'Shop::checkOut', 'main'].map((name) => `${name}.* @ sample.cpp:${lineOf(`at ${name}`)}`),
    ];
    await until(async () =>
      assert.match((await window.frames()).join('\n'), new RegExp(`^.*${expected.join('\n.*')}`)),
    );
  },

  async 'a refused file shows its message, as text'(lab) {
    const name = '<b>page.dmp';
    const { window } = await sampleWindow(lab, { [name]: '<!DOCTYPE html><html><body>Sign in</body></html>' });
    await window.clickInExplorer(name);
    const page = await window.webview('.refusal');
    await window.expectText(page.locator('.refusal'), /<b>page\.dmp.*web page/i);
    assert.equal(await page.locator('h1').innerText(), name);
    // A dialog over the page would take this click.
    await window.clickInExplorer('sample.dmp');
    await expectTheCrash(window);
  },

  async 'a tab restored with the window waits for its Debug button'(lab) {
    const { window } = await sampleWindow(lab);
    await (await window.explorerItem('sample.dmp')).dblclick();
    await expectTheCrash(window);
    await window.page.getByRole('tab', { name: 'sample.dmp' }).click();
    await window.webview('button:text("Show Call Stack")');
    const reloaded = window.page.waitForEvent('load');
    await window.runCommand('Developer: Reload Window');
    await reloaded;
    const page = await window.webview('button:text-is("Debug")');
    assert.deepEqual(await window.frames(), []);
    await page.getByRole('button', { name: 'Debug', exact: true }).click();
    await expectTheCrash(window);
  },

  async 'in Restricted Mode the page says why no session starts'(lab) {
    const { window } = await sampleWindow(lab, {}, { trust: 'restricted' });
    await window.clickInExplorer('sample.dmp');
    const page = await window.webview('.status:has-text("Restricted Mode")');
    await page.getByRole('button', { name: 'Manage Workspace Trust' }).click();
    await window.page.locator('.workspace-trust-editor').waitFor();
  },

  async "the Explorer's context menu refuses an empty ZIP in a dialog, and opens a dump"(lab) {
    const { window } = await sampleWindow(lab, { 'report.ZIP': '' });
    await window.chooseInContextMenu(await window.explorerItem('report.ZIP'), 'Open Crash Dump');
    await window.expectText(window.page.getByRole('dialog'), /report\.ZIP.*empty/);
    await window.page.getByRole('button', { name: 'OK' }).click();
    await window.chooseInContextMenu(await window.explorerItem('sample.dmp'), 'Open Crash Dump');
    await expectTheCrash(window);
  },

  async 'the Command Palette opens the sample in an empty window'(lab) {
    const window = await (await lab.window({})).ready();
    await window.runCommand('Crash Dump: Open Sample Crash');
    await expectTheCrash(window);
  },

  async 'F5 with no launch.json asks for a dump'(lab) {
    const { window, folder } = await sampleWindow(lab);
    await window.runCommand('Debug: Start Debugging');
    await window.pick('Crash Dump');
    await window.chooseFile(join(folder, 'sample.dmp'));
    await expectTheCrash(window);
  },

  async "launch.json's pickDump asks for a dump"(lab) {
    const configurations = [{ name: 'Pick', type: 'minidump', request: 'launch', dumpPath: '${command:pickDump}' }];
    const { window, folder } = await sampleWindow(lab, { '.vscode/launch.json': JSON.stringify({ configurations }) });
    await window.runCommand('Debug: Start Debugging');
    await window.chooseFile(join(folder, 'sample.dmp'));
    await expectTheCrash(window);
  },
};

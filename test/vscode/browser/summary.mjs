import assert from 'node:assert/strict';
import { MARKUP, reportFiles } from '../support/report.mjs';
import { expectTheCrash, sampleWindow } from '../support/sample.mjs';
import { loadBuilder } from '../support/synthetic.mjs';

async function openReport(lab, settings, options) {
  const { buildZip } = await loadBuilder('formats/archive/builders.ts');
  const files = { 'report.zip': buildZip(reportFiles()), '.vscode/settings.json': JSON.stringify(settings) };
  const { window } = await sampleWindow(lab, files, options);
  await window.chooseInContextMenu(await window.explorerItem('report.zip'), 'Open Crash Dump');
  return window;
}

export default {
  async 'a report lands on the crash, and its summary in the light theme leads to frames and logs'(lab) {
    const window = await openReport(lab, { 'workbench.colorTheme': 'Default Light Modern' });
    await expectTheCrash(window);
    await window.runCommand('Crash Dump: Show Crash Summary');
    const page = await window.webview('.vscode-light .answer');
    await window.expectText(page.locator('.excerpt mark'), /\/\/ crash$/);
    await window.shot('summary-light');
    await page
      .getByRole('button', { name: /Shop::checkOut/ })
      .first()
      .press('Enter');
    await window.expectText(window.page.locator('.debug-call-stack .monaco-list-row.selected'), /Shop::checkOut/);
    await window.page.getByRole('tab', { name: 'report.zip' }).click();
    await page.getByRole('button', { name: 'Open shop.log' }).click();
    await window.expectText(window.editorText, /checking out/);
    await window.shot('summary-log');
  },

  async "in Restricted Mode a report's summary works alone in the dark theme, and markup stays text"(lab) {
    const ignored = { 'crashDumpDebugger.moduleFilter': { mode: 'loadOnlyIncluded', includedModules: [] } };
    const window = await openReport(lab, ignored, { trust: 'restricted' });
    const page = await window.webview('.vscode-dark .answer');
    await window.expectText(page.locator('.answer'), /Coupon::discountOn/);
    await window.expectText(page.locator('blockquote'), /I pressed Check Out/);
    await window.shot('summary-dark');
    for (const title of ['Modules', 'Custom properties']) {
      const fold = page.locator('details', { has: page.locator('summary', { hasText: title }) });
      await fold.locator('summary').press('Enter');
      await window.expectText(fold, new RegExp(MARKUP));
    }
    const pictures = await page.locator('img').evaluateAll((all) => all.map((one) => [one.alt, one.naturalWidth > 0]));
    assert.deepEqual(pictures, [['screenshot0.png', true]]);
    await window.shot('summary-details');
  },
};

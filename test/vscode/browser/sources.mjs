import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../../scripts/project.mjs';
import { SAMPLE } from '../../../scripts/vscode/lab.mjs';
import { debugWith, expectInFiles, expectTheCrash } from '../support/sample.mjs';
import { admitAll, withServer } from '../support/symbol-server.mjs';
import { crashIn } from '../support/synthetic.mjs';

const SYMBOLS = ['sample.exe', 'sample.pdb'];
const EDITED = `${readFileSync(join(SAMPLE, 'sample.cpp'), 'utf8')}// Added since the build.\n`;
const fixture = (name) => readFileSync(join(ROOT, 'test', 'fixtures', 'sources', name));

export default {
  async 'sources: Locate Source warns of another file, takes the right one, and saves the mapping'(lab) {
    const elsewhere = lab.workspace({
      'right/sample.cpp': { copy: join(SAMPLE, 'sample.cpp') },
      'edited/sample.cpp': EDITED,
    });
    const { window, folder } = await debugWith(lab, SYMBOLS);
    await window.notification('sample.cpp was not found').waitFor();
    await window.shot('source-missing');
    await window.answer('sample.cpp was not found', 'Locate Source…');
    await window.chooseFile(join(elsewhere, 'edited', 'sample.cpp'), 'Locate sample.cpp');
    const dialog = window.page.locator('.monaco-dialog-box');
    await window.expectText(dialog, /not the sample\.cpp that was built/);
    await dialog.getByRole('button', { name: 'Cancel' }).click();

    await window.page.locator('.editor-actions').getByRole('button', { name: 'Locate Source…' }).click();
    await window.chooseFile(join(elsewhere, 'right', 'sample.cpp'), 'Locate sample.cpp');
    await expectTheCrash(window);
    await window.page.locator('.exception-widget').waitFor();
    await window.shot('source-located');
    await window.answer('Keep this for other dumps?', 'Save for This Workspace');
    await expectInFiles([join(folder, '.vscode', 'settings.json')], /sourceFileMap.*build.*right"/s);
  },

  async 'sources: a file that differs is marked in its editor until the session ends'(lab) {
    const { window } = await debugWith(lab, SYMBOLS, { files: { 'sample/sample.cpp': EDITED } });
    await expectTheCrash(window);
    await window.notification('not the file that was built').waitFor();
    const lens = window.page.locator('.codelens-decoration', { hasText: 'Not the file that was built' }).first();
    await lens.waitFor();
    await window.page.locator('.exception-widget').waitFor();
    await window.shot('source-differs');
    await window.runCommand('Notifications: Clear All Notifications');
    assert(await lens.isVisible());
    await window.chooseInContextMenu(window.row('Call Stack', 'Shop::checkOut'), 'Locate Source…');
    await window.page.locator('.quick-input-title', { hasText: 'Locate sample.cpp' }).waitFor();
    await window.page.keyboard.press('Escape');
    await window.runCommand('Debug: Stop');
    await lens.waitFor({ state: 'detached' });
  },

  'sources: a host that a PDB names gets no request until the user allows it': (lab) =>
    withServer({ path: 'app/main.cpp', content: fixture('main.cpp') }, admitAll, async ({ url, requests }) => {
      // Zeros before the port keep the length of the address in the PDB.
      const address = url.replace(/\d+$/, (port) => port.padStart(6, '0'));
      const pdb = fixture('indexed.pdb').toString('latin1').replaceAll('https://src.example.com', address);
      const codeView = { guid: '48CE133D-07A5-3E75-4C4C-44205044422E', age: 1, path: 'indexed.pdb' };
      const files = {
        'sample.dmp': await crashIn('C:\\indexed.exe', codeView, 0x1004),
        'indexed.pdb': Buffer.from(pdb, 'latin1'),
      };
      const { window } = await debugWith(lab, [], { files });
      await window.notification(`${url}/app/main.cpp`).waitFor();
      await window.shot('host-consent');
      assert.deepEqual(requests, []);
      await window.answer('Download source files', 'Always');
      await window.expectText(window.editorText, /int main\(\)/);
      await expectInFiles(lab.settingsFiles(), new RegExp(`trustedHosts.*"${new URL(url).host}"`, 's'));
    }),
};

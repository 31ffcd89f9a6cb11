import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SAMPLE } from '../../../scripts/vscode/lab.mjs';
import { debugWith, expectInFiles, expectTheCrash } from '../support/sample.mjs';
import { crashIn } from '../support/synthetic.mjs';
import { admitAll, PDB_KEY, withSymbolServer } from '../support/symbol-server.mjs';

const ALL_BUT_THE_PDB = ['sample.exe', 'sample.cpp'];

const debugFrom = (lab, url) => debugWith(lab, ALL_BUT_THE_PDB, { settings: { symbolSearchPath: `srv*${url}` } });

function withSlowServer(test) {
  let answer;
  const answered = new Promise((resolve) => (answer = resolve));
  return withSymbolServer(
    (_, isPdb) => (isPdb ? answered : undefined),
    ({ url }) => test(url, () => answer()),
  );
}

async function showModules(window) {
  for (const title of ['Variables', 'Watch']) await window.collapse(title);
  await window.expand('Modules');
  return window.row('Modules', 'sample.exe');
}

/** The sample's PDB with another GUID. */
function pdbOfAnotherBuild(lab) {
  const bytes = readFileSync(join(SAMPLE, 'sample.pdb'));
  bytes[bytes.indexOf('LLD PDB.')] ^= 1;
  const path = join(lab.workspace({}, 'elsewhere'), 'other.pdb');
  writeFileSync(path, bytes);
  return path;
}

export default {
  'symbols: a stack fills in as a slow server answers': (lab) =>
    withSlowServer(async (url, answer) => {
      const { window } = await debugFrom(lab, url);
      const module = await showModules(window);
      await window
        .notification(/sample\.(pdb|exe)/)
        .getByRole('button', { name: 'Cancel' })
        .waitFor();
      await module.locator('.codicon-loading').waitFor();
      assert.match((await window.frames())[0], /^sample\S*\+0x/);
      await window.shot('downloading');
      answer();
      await expectTheCrash(window);
      await window.page.locator('.exception-widget').waitFor();
      await window.row('Call Stack', 'Shop::checkOut').waitFor();
      await module.locator('.codicon-pass-filled').waitFor();
      await window.shot('downloaded');
    }),

  'symbols: the selected frame stays selected when they arrive': (lab) =>
    withSlowServer(async (url, answer) => {
      const { window } = await debugFrom(lab, url);
      await window.page.locator('.debug-call-stack .stack-frame').nth(1).click();
      await window.page.locator('.debug-focused-stack-frame-line').waitFor();
      answer();
      await window.expectText(window.pane('Call Stack').locator('.monaco-list-row.selected'), /Shop::checkOut/);
    }),

  'symbols: Why No Symbols lists the places tried, and a PDB of another build can be forced': (lab) =>
    withSymbolServer(
      () => 404,
      async ({ url }) => {
        const { window } = await debugFrom(lab, url);
        const module = await showModules(window);
        await window.chooseInContextMenu(window.row('Call Stack', 'kernel32+0x'), 'Why No Symbols?');
        await window.expectText(window.editorText, /^kernel32\.dll/);
        await window.chooseInContextMenu(window.row('Call Stack', 'sample+0x'), 'Why No Symbols?');
        await window.expectText(window.editorText, new RegExp(`^sample\\.exe.*${url}/${PDB_KEY}`));
        await window.shot('why-no-symbols');
        await window.chooseInContextMenu(module, 'Load Symbols From File…');
        await window.chooseFile(pdbOfAnotherBuild(lab), 'Load Symbols for sample.exe');
        await window.expectText(window.page.locator('.monaco-dialog-box'), /not from this build.*may be wrong/);
        await window.shot('another-build');
        await window.page.getByRole('button', { name: 'Load Anyway' }).click();
        await expectTheCrash(window);
        await window.expectText(module, /Forced/);
        await window.shot('forced');
      },
    ),

  async "symbols: Microsoft's server is offered, and stays off when declined"(lab) {
    const name = '[a](command:b).dll';
    const dump = await crashIn(
      `C:\\Windows\\System32\\${name}`,
      { guid: '00112233-4455-6677-8899-AABBCCDDEEFF', age: 1, path: 'a.pdb' },
      0x1000,
    );
    const { window } = await debugWith(lab, [], { files: { 'sample.dmp': dump } });
    const offer = window.notification("Microsoft's symbol server");
    await window.expectText(offer, /names and ids of modules.*licence terms/);
    assert.deepEqual(await offer.locator('.notification-list-item-message a').allInnerTexts(), ['licence terms']);
    await window.shot('microsoft');
    await window.answer("Microsoft's symbol server", 'Never');
    await expectInFiles(lab.settingsFiles(), /searchMicrosoftSymbolServer": ?"never"/);
    await window.runCommand('Crash Dump: Why No Symbols?');
    await window.pick('command:b');
    await window.expectText(window.editorText, /a\.pdb/);
    assert.doesNotMatch(await window.editorText.innerText(), /msdl\./);
    assert(!existsSync(lab.adapterEnvironment.DUMPDBG_CACHE));
  },

  'symbols: an added server serves the running session, and is saved': (lab) =>
    withSymbolServer(admitAll, async ({ url, requests }) => {
      const { window } = await debugWith(lab, ALL_BUT_THE_PDB);
      await window.runCommand('Crash Dump: Add Symbol Server…');
      await window.page.locator('.quick-input-list', { hasText: 'Mozilla' }).waitFor();
      await window.shot('add-server');
      await window.pick('URL…');
      await window.type('https://symbols.example.com', url);
      await expectTheCrash(window);
      assert(requests.includes(`/${PDB_KEY}`));
      await expectInFiles(lab.settingsFiles(), new RegExp(`symbolSearchPath": ?"srv\\*${url}"`));
    }),

  'symbols: signing in to a server that answers 401 starts the session anew': (lab) =>
    withSymbolServer(
      ({ headers }) => (headers.authorization === 'Bearer open-sesame' ? undefined : 401),
      async ({ url }) => {
        const { window, folder } = await debugFrom(lab, url);
        await window.answer(`${url} needs`, 'Sign In…');
        await window.pick('Access token');
        await window.page.getByPlaceholder('Access token').waitFor();
        await window.shot('sign-in');
        await window.type('Access token', 'open-sesame');
        await expectTheCrash(window);
        for (const file of [...lab.settingsFiles(), join(folder, '.vscode', 'settings.json')]) {
          assert.doesNotMatch(readFileSync(file, 'utf8'), /sesame/);
        }
        await window.runCommand('Crash Dump: Sign Out of Symbol Server…');
        await window.pick(url);
        await window.notification('Signed out').waitFor();
      },
    ),
};

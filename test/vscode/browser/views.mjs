import assert from 'node:assert/strict';
import { debugSample, lineOf } from '../support/sample.mjs';

export default {
  async 'the Modules view puts the module with symbols first, and opens its memory'(lab) {
    const window = await debugSample(lab);
    for (const title of ['Variables', 'Watch']) await window.collapse(title);
    const pane = await window.expand('Modules');
    await window.expectText(pane.locator('.pane-header'), /1 of \d+ with symbols/i);
    const first = pane.locator('.monaco-list-row[data-index="0"]');
    await window.expectText(first, /^sample\.exe/);
    assert.equal(await pane.locator('.codicon-pass-filled').count(), 1);
    await first.click();
    await window.expectText(pane, /Symbol file ?\S*sample\.pdb.*Address ?0x/);
    await window.chooseInContextMenu(first, 'View Memory');
    const page = await window.webview('.row');
    await window.expectText(page.locator('.row').first(), /^[\da-f]+ 4d 5a .* MZ/);
  },

  async 'the memory view starts at the stack, pages by key, and shows missing bytes as ??'(lab) {
    const window = await debugSample(lab);
    await window.runCommand('Crash Dump: View Memory');
    const page = await window.webview('.row');
    const [box, first] = [page.getByLabel('Address'), page.locator('.row').first()];
    assert.equal(await box.inputValue(), '@rsp');
    await window.expectText(page.locator('.bytes .target'), /^[\da-f]{2}$/);

    await box.fill('1000');
    await box.press('Enter');
    await window.expectText(first, /^00001000 (\?\? ){8}/);
    await window.page.keyboard.press('ArrowUp');
    await window.expectText(first, /^00000ff[08] /);
    await window.page.keyboard.press('Home');
    await window.expectText(first, /^00001000 /);
    const shown = await page.locator('.bytes > span').count();
    await window.page.keyboard.press('PageDown');
    await window.expectText(first, new RegExp(`^0000${(0x1000 + shown).toString(16)} `));
    await first.hover();
    await window.page.mouse.wheel(0, -100_000);
    await window.expectText(first, /^00000000 /);

    await box.fill('&cents');
    await box.press('Enter');
    // The second order's subtotal: 3200 + 3 * 650 = 0x141e.
    await window.expectText(page.locator('.bytes .target'), /^1e$/);

    await box.fill('nonsense');
    await box.press('Enter');
    await window.expectText(page.getByRole('alert'), /\w+/);
  },

  async "a register's context menu opens the memory that it points to"(lab) {
    const window = await debugSample(lab);
    for (const title of ['Watch', 'Call Stack']) await window.collapse(title);
    await window.row('Variables', 'Locals').click();
    const register = await window.revealVariable(['Registers'], 'rsp');
    const [value] = /0x[\da-f]+/.exec(await register.innerText());
    await window.chooseInContextMenu(register, 'View Memory');
    const page = await window.webview('.bytes .target');
    assert.equal(BigInt(await page.locator('.bytes .target').getAttribute('title')), BigInt(value));
  },

  async 'the Debug Console answers k'(lab) {
    const window = await debugSample(lab);
    await window.typeInDebugConsole('k');
    const output = window.page.locator('.repl .monaco-list');
    await window.expectText(output, new RegExp(`Shop::totalFor.*${lineOf('at Shop::totalFor')}.*Shop::checkOut.*main`));
  },

  async 'the Disassembly view marks the crashing instruction'(lab) {
    const window = await debugSample(lab);
    await window.chooseInContextMenu(window.row('Call Stack', 'discountOn'), 'Open Disassembly View');
    const marked = window.page.locator('.disassembly-view .monaco-list-row:has(.codicon-debug-stackframe)');
    // The crash reads `percentOff`, which follows an 8-byte pointer in `Coupon`.
    await window.expectText(marked, /\[r\w+ ?\+ ?(0x)?8h?\]/);
  },
};

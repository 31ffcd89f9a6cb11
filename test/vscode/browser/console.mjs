import { debugSample, lineOf } from '../support/sample.mjs';

const output = (window) => window.page.locator('.repl .monaco-list');
const selectedFrame = (window) => window.page.locator('.debug-call-stack .monaco-list-row.selected');

export default {
  async 'the console acts on the selected frame, and .frame and ~Ns move the selection'(lab) {
    const window = await debugSample(lab);
    await window.row('Call Stack', 'Shop::totalFor').click();
    await window.expectText(selectedFrame(window), /Shop::totalFor/);
    await window.typeInDebugConsole('dv postage');
    await window.expectText(output(window), /postage = 0n1200/);
    await window.typeInDebugConsole('.frame 3');
    await window.expectText(selectedFrame(window), /^main /);
    await window.typeInDebugConsole('~1s');
    await window.expectText(selectedFrame(window), /waitForReceipts/);
  },

  async 'a source place in the console is a link, and .cls empties the console'(lab) {
    const window = await debugSample(lab);
    await window.typeInDebugConsole('k');
    await window.shot('console');
    await output(window)
      .getByText(`sample.cpp:${lineOf('at Shop::checkOut')}`)
      .click();
    await window.expectText(window.page.locator('.statusbar'), new RegExp(`Ln ${lineOf('at Shop::checkOut')},`));
    await window.typeInDebugConsole('.cls; .echo after');
    await window.expectText(output(window), /^(?!.*Call Site).*after/);
  },
};

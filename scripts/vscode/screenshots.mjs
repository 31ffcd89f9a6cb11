// Takes the screenshots of docs/images/ in real VS Code.
import { join } from 'node:path';
import { ROOT } from '../project.mjs';
import { Lab, packageExtension, SAMPLE } from './lab.mjs';

const lab = await Lab.open(packageExtension());
try {
  const settings = {
    'editor.minimap.enabled': false,
    'debug.toolBarLocation': 'docked',
    'editor.stickyScroll.enabled': false,
  };
  const folder = lab.workspace({ '.': { copy: SAMPLE }, '.vscode/settings.json': JSON.stringify(settings) }, 'shop');
  const window = await (await lab.window({ folder, viewport: { width: 1280, height: 720 } })).ready();
  await window.clickInExplorer('sample.dmp');
  await window.page.locator('.exception-widget').waitFor();
  for (const title of ['Variables', 'Watch', 'Breakpoints']) await window.collapse(title);
  await window.expand('Modules');
  await window.row('Modules', 'sample.exe').waitFor();
  await window.row('Call Stack', 'Shop::checkOut').waitFor();
  await window.dragSidebarEdgeTo(540);
  await window.dragPaneTopTo('Modules', 440);
  await window.page.locator('.exception-widget .description').click();
  await window.page.mouse.move(0, 0);
  await window.page.screenshot({ path: join(ROOT, 'docs', 'images', 'session.png'), animations: 'disabled' });
} finally {
  await lab.close();
}

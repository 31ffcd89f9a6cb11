import assert from 'node:assert/strict';
import { basename, dirname, resolve } from 'node:path';
import { readJson } from '../../../scripts/project.mjs';
import { until } from '../../../scripts/vscode/until.mjs';

const corpus = process.env.DUMPDBG_CORPUS;

const tests = {
  async "a click on game-x64's dump shows the frames of its case on top"(lab) {
    const { dump, stack } = readJson(resolve(corpus, 'cases.json')).find(({ name }) => name === 'game-x64');
    const window = await (await lab.window({ folder: resolve(corpus, dirname(dump)) })).ready();
    await window.clickInExplorer(basename(dump));
    for (const title of ['Variables', 'Watch']) await window.collapse(title);
    await until(async () => {
      const frames = await window.frames();
      // A case gives a part of each function's name.
      stack.forEach((frame, index) => assert.match(frames[index], new RegExp(`${frame.replace(' @', '.* @')}$`)));
    });
  },
};

export default corpus ? tests : {};

import assert from 'node:assert/strict';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { until } from '../../../scripts/vscode/until.mjs';
import { click, copyOf, extension, landsOnTheCrash, shopFile } from './host.mjs';

const run = (name, ...args) => vscode.commands.executeCommand(`crashDumpDebugger.${name}`, ...args);
const tabLabels = () => vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs.map(({ label }) => label));

/** The sample's dump under another name, with its symbols beside it. */
function dumpCopy(folder, name) {
  for (const file of ['sample.exe', 'sample.pdb']) copyOf(file, folder);
  return copyOf('sample.dmp', folder, name);
}

export default {
  'the extension does not start with VS Code'() {
    assert.equal(extension().isActive, false);
  },

  async 'opening a dump lands on its crashing line'() {
    await click(shopFile('sample.dmp'));
    assert.equal((await landsOnTheCrash()).source, shopFile('sample.cpp'));
  },

  async 'every command of the manifest is registered'() {
    await extension().activate();
    const registered = await vscode.commands.getCommands();
    for (const { command } of extension().packageJSON.contributes.commands)
      assert(registered.includes(command), command);
  },

  async 'opening a dump again returns to its session'({ started }) {
    const dump = vscode.Uri.file(shopFile('sample.dmp'));
    await Promise.all([run('openFile', dump), run('openFile', dump)]);
    await landsOnTheCrash();
    await vscode.commands.executeCommand('workbench.action.closeAllEditors');
    await click(dump.fsPath);
    await landsOnTheCrash();
    assert.equal(started.length, 1);
  },

  async 'each dump extension opens, in any letter case, and replaces the last dump'({ outside, running }) {
    for (const name of ['A.DMP', 'b.mdmp', 'c.Hdmp']) {
      await click(dumpCopy(outside, name));
      await until(() => assert.equal(vscode.debug.activeStackItem.session.name, name));
      await landsOnTheCrash();
      assert.equal(running.size, 1);
    }
  },

  async 'of two dumps opened at once, the second stays'({ outside, running }) {
    const dumps = ['first.dmp', 'second.dmp'].map((name) => vscode.Uri.file(dumpCopy(outside, name)));
    await Promise.all(dumps.map((dump) => run('openFile', dump)));
    await until(() =>
      assert.deepEqual(
        [...running].map(({ name }) => name),
        ['second.dmp'],
      ),
    );
    await until(() => assert.equal(vscode.debug.activeStackItem.session.name, 'second.dmp'));
    await landsOnTheCrash();
  },

  async "a variable in a dump's name stays text"({ outside }) {
    const dumpPath = dumpCopy(outside, '${workspaceFolderBasename} #1.dmp');
    await click(dumpPath);
    assert.equal((await landsOnTheCrash()).session.configuration.dumpPath, vscode.Uri.file(dumpPath).fsPath);
  },

  async 'Open Sample Crash finds its own source'() {
    await run('openSample');
    assert.equal((await landsOnTheCrash()).source, join(extension().extensionPath, 'media', 'sample', 'sample.cpp'));
  },

  async 'a session has one memory view, which closes with it'() {
    await run('openSample');
    const { session } = await landsOnTheCrash();
    await run('viewMemory');
    await run('viewMemory', '0x1000');
    await until(() => assert.equal(tabLabels().filter((label) => label === 'Memory: sample.dmp').length, 1));
    await vscode.debug.stopDebugging(session);
    await until(() => assert(!tabLabels().includes('Memory: sample.dmp')));
  },
};

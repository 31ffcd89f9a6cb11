import assert from 'node:assert/strict';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { click, copyOf, landsOnTheCrash, shopFile, workspace } from './host.mjs';

const launch = (attributes) =>
  vscode.debug.startDebugging(workspace(), { type: 'minidump', name: 'Test', request: 'launch', ...attributes });

export default {
  async 'a relative dumpPath starts at the workspace folder'() {
    await launch({ dumpPath: 'shop/sample.dmp' });
    await landsOnTheCrash();
  },

  async "attach takes LLDB's coreFile"() {
    await launch({ request: 'attach', coreFile: '${workspaceFolder}/shop/sample.dmp' });
    await landsOnTheCrash();
  },

  async 'a click on a dump that launch.json opened starts no second session'({ started }) {
    await launch({ dumpPath: 'shop/sample.dmp' });
    await landsOnTheCrash();
    await vscode.commands.executeCommand('workbench.action.closeAllEditors');
    await click(shopFile('sample.dmp'));
    await landsOnTheCrash();
    assert.equal(started.length, 1);
  },

  async 'the symbolSearchPath setting finds symbols for a session'({ outside }) {
    const settings = vscode.workspace.getConfiguration('crashDumpDebugger');
    const dumpPath = copyOf('sample.dmp', outside);
    const source = copyOf('sample.cpp', join(outside, 'source'));
    await settings.update('symbolSearchPath', '${workspaceFolder}/shop');
    try {
      await launch({ dumpPath, workspaceFolders: [join(outside, 'source')] });
      assert.equal((await landsOnTheCrash()).source, vscode.Uri.file(source).fsPath);
    } finally {
      await settings.update('symbolSearchPath', undefined);
    }
  },

  async 'a restart lands on the crashing line again'() {
    await click(shopFile('sample.dmp'));
    await landsOnTheCrash();
    await vscode.commands.executeCommand('workbench.action.closeAllEditors');
    await vscode.commands.executeCommand('workbench.action.debug.restart');
    await landsOnTheCrash();
  },
};

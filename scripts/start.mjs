// Usage: npm start [-- DUMP [options of dumpdbg analyze]]
// Debugs the dump, or the sample, in an editor if one is on the PATH, else in the terminal.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { ROOT, runNode } from './project.mjs';

const EDITORS = ['code', 'cursor', 'codium', 'code-insiders'];
const OPENS_ON_CLICK = /\.[mh]?dmp$/i;
const WINDOWS = process.platform === 'win32';

function isFile(path) {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function findEditor() {
  // The command of a remote window cannot load an extension from a folder.
  const folders = (process.env.PATH ?? '')
    .split(delimiter)
    .filter((folder) => folder && !folder.includes('remote-cli'));
  return EDITORS.flatMap((name) => folders.map((folder) => resolve(folder, WINDOWS ? `${name}.cmd` : name))).find(
    isFile,
  );
}

/** Returns whether the editor started. The extension is loaded for that one window, and is not installed. */
function openInEditor(editor, dump) {
  console.error(`Opening ${dump} with ${editor}. If it asks, trust the folder: Restricted Mode has no debugging.`);
  const command = [editor, `--extensionDevelopmentPath=${ROOT}`, dirname(dump), dump];
  const { status } = WINDOWS ? runBatchFile(command) : spawnSync(editor, command.slice(1), { stdio: 'inherit' });
  if (status !== 0) console.error('The editor did not start, so the dump is shown here.');
  return status === 0;
}

/** Only the shell runs a batch file. The words go by variables, so that it expands nothing in them. */
function runBatchFile(command) {
  const words = Object.fromEntries(command.map((word, index) => [`DUMPDBG_WORD_${index}`, word]));
  const line = Object.keys(words).map((name) => `"%${name}%"`);
  return spawnSync(line.join(' '), { stdio: 'inherit', shell: true, env: { ...process.env, ...words } });
}

// npm runs scripts in the project's folder, and leaves the user's own in INIT_CWD.
const given = process.argv.slice(2);
const cwd = given.length > 0 ? (process.env.INIT_CWD ?? process.cwd()) : ROOT;
const args = given.length > 0 ? given : [join('media', 'sample', 'sample.dmp')];
const dump = resolve(cwd, args[0]);
const editor = args.length === 1 && OPENS_ON_CLICK.test(dump) && isFile(dump) ? findEditor() : undefined;
if (editor === undefined || !openInEditor(editor, dump)) {
  runNode([join(ROOT, 'dist', 'cli.js'), 'analyze', ...args], { cwd });
}

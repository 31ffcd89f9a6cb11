import { join } from 'node:path';
import { buildDump } from '../fixtures/synth/dump';
import type { DumpSpec } from '../fixtures/synth/spec';
import { tempFolder } from './temp';

export const fileWith = (content: string | Uint8Array, name = 'crash.dmp') =>
  join(tempFolder({ [name]: content }), name);

/** Launch arguments for a synthetic dump. */
export const synthetic = (spec: DumpSpec) => ({ dumpPath: fileWith(buildDump(spec)) });

/** Paths that are no dump, each with the words that its refusal must have. */
export const NOT_DUMPS: [kind: string, path: () => string, words: RegExp][] = [
  ['an empty file', () => fileWith(''), /crash\.dmp.*empty/],
  ['a web page', () => fileWith('<!DOCTYPE html><html><body>Sign in</body></html>'), /crash\.dmp.*web page/],
  ['a kernel dump', () => fileWith('PAGEDU64'.padEnd(8192, 'PAGE')), /crash\.dmp.*kernel/],
  ['a missing path', () => join(tempFolder(), 'gone.dmp'), /gone\.dmp/],
  ['a folder', () => tempFolder(), /folder/],
];

const ESCAPES = '\x1b[2J\x07\x9b31m\u202e';

/** A dump with terminal escapes wherever it has text. */
export const ESCAPES_DUMP: DumpSpec = {
  threads: [{ name: `t${ESCAPES}`, registers: { rip: 0x400010 } }],
  modules: [{ path: `C:\\m${ESCAPES}.exe`, base: 0x400000 }],
  unloadedModules: [{ path: `u${ESCAPES}.dll`, base: 0x800000 }],
  exception: { parameters: [8, 0x800010] },
  servicePack: ESCAPES,
  comments: { wide: ESCAPES },
  assertion: { expression: ESCAPES, file: ESCAPES },
  annotations: { simple: { [ESCAPES]: ESCAPES } },
};

export const CONTROL_CHARACTER = /[^\P{Cc}\n]|\u202e/u;

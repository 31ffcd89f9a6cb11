import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { serve, type Fault } from '../../support/http-server';
import { tempFolder } from '../../support/temp';
import type { LibraryOptions } from '../../../src/symbols/symbol-library';
import { libraryOf, moduleOf } from '../library-support';

export type Files = Record<string, string | Buffer>;

const fixture = (path: string) => readFileSync(new URL(`../../fixtures/programs/${path}`, import.meta.url));
export const PDB = fixture('o0/plugin.pdb');
export const OTHER_PDB = fixture('o2/plugin.pdb');
export const DLL = fixture('o0/plugin.dll');
export const OTHER_DLL = fixture('o2/plugin.dll');

const header = DLL.readUInt32LE(60);
const [timestamp, imageSize] = [DLL.readUInt32LE(header + 8), DLL.readUInt32LE(header + 80)];
const guidBytes = DLL.subarray(DLL.indexOf('RSDS') + 4);
const guid = Buffer.from([3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15].map((index) => guidBytes[index]!))
  .toString('hex')
  .toUpperCase();

export const KEY = `${guid}1`;
export const PDB_FOLDER = `Plugin.pdb/${KEY}`;
export const PDB_PATH = `${PDB_FOLDER}/Plugin.pdb`;
export const DLL_PATH = `plugin.dll/${timestamp.toString(16).toUpperCase().padStart(8, '0')}${imageSize.toString(16)}/plugin.dll`;

export const pluginNamed = (symbolPath: string) =>
  moduleOf({
    index: 1,
    fileName: 'plugin.dll',
    timestamp,
    imageSize,
    debugId: { kind: 'pdb70', guid, age: 1, symbolPath },
  });
export const plugin = pluginNamed('C:\\build\\Plugin.pdb');

interface Setting extends Partial<LibraryOptions> {
  faults?: Record<string, Fault>;
  local?: Files;
}

/** A library whose path has a server with `served`. `URL` in the path stands for it. The cache is `$/cache`. */
export async function servedLibrary(served: Files, { faults, local = {}, ...options }: Setting = {}) {
  const server = await serve(tempFolder(served), faults);
  const symbolSearchPath = (options.symbolSearchPath ?? 'URL').replaceAll('URL', server.url);
  const made = libraryOf(local, { cachePath: '$/cache', ...options, symbolSearchPath });
  const asked = () => server.requests.map(({ path }) => path.slice(1));
  return { ...made, server, asked, stored: (folder = 'cache') => filesIn(join(made.root, folder)) };
}

/** Without the store's marker and the remembered misses. */
export function filesIn(folder: string) {
  return (existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [])
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)).replaceAll('\\', '/'))
    .filter((path) => !/^(\.misses|pingme\.txt|index2\.txt)/.test(path));
}

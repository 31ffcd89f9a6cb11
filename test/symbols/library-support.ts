import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { HttpDownloader } from '../../src/symbols/net/http-downloader';
import { SymbolLibrary, type LibraryEvent, type LibraryOptions } from '../../src/symbols/symbol-library';
import type { Memory, Module } from '../../src/target/target';
import { IMAGE_SIZE, TIMESTAMP } from '../formats/pe/build-pe';
import { tempFolder } from '../support/temp';

export const BASE = 0x7ff6_0000_0000n;
export const GUID = 'AB'.repeat(16);

export function moduleOf(changes: Partial<Module> = {}): Module {
  return {
    index: 0,
    start: BASE,
    end: BASE + BigInt(IMAGE_SIZE),
    path: 'C:\\games\\game.exe',
    fileName: 'game.exe',
    name: 'game',
    timestamp: TIMESTAMP,
    imageSize: IMAGE_SIZE,
    version: undefined,
    debugId: { kind: 'pdb70', guid: GUID, age: 26, symbolPath: 'C:\\build\\game.pdb' },
    ...changes,
  };
}

/** A dump that holds `bytes` at the module's base, and nothing else. */
export function memoryOf(bytes: Buffer = Buffer.alloc(0)) {
  const read = (address: bigint, length: number) => bytes.subarray(Number(address - BASE)).subarray(0, length);
  return { read } as Memory;
}

export const symOf = (key = `${GUID}1A`) => `MODULE windows x86_64 ${key} game.pdb\nFUNC 1000 10 0 main\n`;

/** A library for a dump in `dumps/`, with the workspace `work/`. `$` in an option stands for the folder of both. */
export function libraryOf(files: Record<string, string | Uint8Array>, options: Partial<LibraryOptions> = {}) {
  const root = tempFolder(files);
  const warnings: string[] = [];
  const events: LibraryEvent[] = [];
  const relative = (text?: string) => text?.replaceAll(root, '$').replaceAll('\\', '/');
  const library = new SymbolLibrary({
    downloader: new HttpDownloader({ environment: {}, retryDelayMs: 0 }),
    onEvent: (event) => events.push(event),
    ...options,
    dumpFolder: join(root, 'dumps'),
    program: options.program?.replaceAll('$', root),
    symbolSearchPath: options.symbolSearchPath?.replaceAll('$', root) ?? '',
    cachePath: options.cachePath?.replaceAll('$', root),
    workspaceFolders: [join(root, 'work')],
    warn: (message) => warnings.push(relative(message) ?? ''),
  });
  onTestFinished(() => library.close());
  const filesOf = (module = moduleOf(), memory = memoryOf()) => library.filesOf(module, memory);
  /** Does all that a session would to get the module's symbols. */
  const load = async (module: Module) => {
    library.fetch(module, memoryOf(), 'symbols', 'normal');
    await library.unpackLocal();
    await library.settled();
    return filesOf(module);
  };
  return { library, root, warnings, events, relative, filesOf, load };
}

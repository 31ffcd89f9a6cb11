import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { bufferSource } from '../../src/base/byte-source';
import { SourceLibrary, type SourceLibraryOptions } from '../../src/sources/source-library';
import { HttpDownloader } from '../../src/symbols/net/http-downloader';
import { openPdbSymbols } from '../../src/symbols/pdb/pdb-symbols';
import { fixturePath } from '../fixtures/fixtures';
import { tempFolder } from '../support/temp';

export const fixture = (name: string) => readFileSync(fixturePath('sources', name));

/** The record of a file that was compiled from `content`. */
export function built(path: string, content: string | Buffer, algorithm: 'md5' | 'sha1' | 'sha256' = 'md5') {
  return { path, checksum: { algorithm, digest: createHash(algorithm).update(content).digest() } };
}

/** Zeros before the port keep the length of the address that `serverUrl` replaces. */
export function indexedPdbBytes(serverUrl?: string) {
  const text = fixture('indexed.pdb').toString('latin1');
  const address = serverUrl?.replace(/\d+$/, (port) => port.padStart(6, '0'));
  return Buffer.from(address ? text.replaceAll('https://src.example.com', address) : text, 'latin1');
}

export function indexedPdb(serverUrl?: string) {
  return openPdbSymbols(bufferSource(indexedPdbBytes(serverUrl)), (warning) => {
    throw new Error(warning);
  });
}

export function setUp(files: Record<string, string | Buffer> = {}, options: Partial<SourceLibraryOptions> = {}) {
  const workspace = tempFolder(files);
  const cachePath = options.cachePath ?? join(tempFolder(), 'cache');
  const warnings: string[] = [];
  const downloader = new HttpDownloader({ environment: {}, retryDelayMs: 0 });
  onTestFinished(() => downloader.close());
  const library = new SourceLibrary({
    sourceFileMap: {},
    workspaceFolders: [workspace],
    requireExactSource: false,
    trustedHosts: [],
    cachePath,
    downloader,
    warn: (warning) => warnings.push(warning),
    ...options,
  });
  return { library, workspace, cachePath, warnings };
}

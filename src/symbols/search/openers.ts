import { basename } from 'node:path';
import { hex } from '../../base/address';
import { FormatError, type Warn } from '../../base/errors';
import { debugKey, type DebugId } from '../../formats/debug-id';
import { binaryKey, readDebugId } from '../../formats/pe/debug-directory';
import { peFromFile, type PeImage } from '../../formats/pe/pe-image';
import type { Module } from '../../target/target';
import type { ModuleSymbols } from '../module-symbols';
import { openPdbSymbols } from '../pdb/pdb-symbols';
import { SymSymbols } from '../sym-symbols';
import type { Refusal } from './attempt';
import type { Opener } from './file-finder';
import type { WantedFile } from './place';

export interface Binary {
  readonly image: PeImage;
  readonly debugId: DebugId | undefined;
}

export function binaryOpener(module: Module): Opener<Binary> {
  return (source) => {
    const image = peFromFile(source);
    const mismatch = compareBinaries(image, module);
    if (mismatch) return mismatch;
    if (
      image.sections.some((section) => section.fileSize > 0 && section.fileOffset + storedSize(section) > source.size)
    ) {
      throw new FormatError('it is cut short');
    }
    const debugId = readDebugId(image, source);
    const otherId = debugId && module.debugId && compareKeys(debugKey(debugId), debugKey(module.debugId));
    return otherId ?? { content: { image, debugId } };
  };
}

export function symbolsOpener(wanted: WantedFile, warn: Warn): Opener<ModuleSymbols> {
  const { key } = wanted;
  if (key === undefined) {
    return () => ({ outcome: 'unverified', why: 'the dump does not say which build of it is needed' });
  }
  return (source, path) => {
    if (wanted.kind === 'sym') {
      const content = new SymSymbols(source, warningsAbout(path, warn));
      return compareKeys(content.key, key) ?? { content };
    }
    const content = openPdbSymbols(source, warningsAbout(path, warn));
    return compareKeys(debugKey(content.debugId), key) ?? { content };
  };
}

/** Names the file in each warning, and gives each once. */
export function warningsAbout(path: string, warn: Warn): Warn {
  const given = new Set<string>();
  return (message) => {
    if (!given.has(message)) warn(`${basename(path)}: ${message}`);
    given.add(message);
  };
}

function storedSize(section: { readonly size: number; readonly fileSize: number }): number {
  return Math.min(section.size, section.fileSize);
}

function compareBinaries(image: PeImage, module: Module): Refusal | undefined {
  const [found, needed] = [binaryKey(image), binaryKey(module)];
  if (found === needed) return undefined;
  const why =
    image.timestamp === module.timestamp
      ? `it has image size ${hex(image.imageSize)}, the dump needs ${hex(module.imageSize)}`
      : `it has time stamp ${hex(image.timestamp, 8)}, the dump needs ${hex(module.timestamp, 8)}`;
  return { outcome: 'another build', found, needed, why };
}

function compareKeys(found: string, needed: string): Refusal | undefined {
  if (found === needed) return undefined;
  // A key is a GUID of 32 digits or a signature of 8, and then the age.
  const ageStart = needed.length > 32 ? 32 : 8;
  const [foundAge, neededAge] = [parseInt(found.slice(ageStart), 16), parseInt(needed.slice(ageStart), 16)];
  const why =
    found.startsWith(needed.slice(0, ageStart)) && Number.isSafeInteger(foundAge)
      ? `it has age ${foundAge}, the dump needs ${neededAge}`
      : `it has id ${found}, the dump needs ${needed}`;
  return { outcome: 'another build', found, needed, why };
}

import type { Rva } from '../base/address';
import { orWarn, type Warn } from '../base/errors';
import { at, lastAtOrBelow } from '../base/search';
import { readExports, type Export } from '../formats/pe/exports';
import { functionBefore } from '../formats/pe/function-bounds';
import { sectionAt, type PeImage } from '../formats/pe/pe-image';
import { hasName, linkerName, mayBeNamed } from './linker-name';
import {
  NO_SOURCE_RECORDS,
  NO_UNWIND_RECORDS,
  type CodeSymbol,
  type FunctionTable,
  type ModuleSymbols,
} from './module-symbols';

/** Names from an image's export table; `undefined` if it exports nothing. */
export function openExportSymbols(
  image: PeImage,
  functionTable: () => FunctionTable | undefined,
  warn: Warn,
): ModuleSymbols | undefined {
  const exported = readExports(image);
  if (exported.length === 0) return undefined;
  const indexAt = (rva: Rva): number => lastAtOrBelow(exported.length, (index) => at(exported, index).rva, rva);

  /** Of several exports at one address, the first that has a name. */
  function symbolOf(rva: Rva): CodeSymbol {
    const aliases = exported.slice(indexAt(rva - 1) + 1, indexAt(rva) + 1);
    return listed(aliases.find((alias) => alias.name() !== undefined) ?? at(aliases, 0));
  }

  function listed(entry: Export): CodeSymbol {
    return { ...linkerName(nameOf(entry), image.machine), rva: entry.rva, size: undefined, kind: 'export' };
  }

  /** Most functions are not exported, so the nearest export is often another function's. */
  function reaches(start: Rva, rva: Rva): boolean {
    const section = sectionAt(image, rva);
    if (!section || section !== sectionAt(image, start)) return false;
    const table = section.executable ? functionTable() : undefined;
    const bounds = table && functionBefore(table, image.machine, rva);
    if (!bounds) return true;
    return rva < bounds.end ? isOwnPart(bounds.entry, start) : bounds.end <= start;
  }

  /** A function's cold part may lie far from its entry, behind the exports of others. */
  function isOwnPart(entry: Rva, start: Rva): boolean {
    const table = functionTable();
    const around = table && functionBefore(table, image.machine, start);
    return around?.entry === entry && start < around.end;
  }

  return {
    kind: 'exports',
    symbolAt: (rva) =>
      orWarn(warn, 'The exports', () => {
        const nearest = exported[indexAt(rva)];
        return nearest && reaches(nearest.rva, rva) ? symbolOf(nearest.rva) : undefined;
      }),
    lineAt: () => undefined,
    inlinesAt: () => [],
    isFolded: () => false,
    isCode: (rva) => isCodeIn(image, rva),
    functions: () =>
      [...new Set(exported.map((entry) => entry.rva))].filter((rva) => isCodeIn(image, rva)).map(symbolOf),
    linesOfFunction: () => [],
    directory: {
      named: (name) =>
        exported
          .filter((entry) => mayBeNamed(nameOf(entry), name))
          .map(listed)
          .filter(hasName(name)),
      all: () => exported.map(listed),
      around: (rva) => exported.slice(Math.max(0, indexAt(rva)), indexAt(rva) + 2).map((entry) => symbolOf(entry.rva)),
    },
    unwind: NO_UNWIND_RECORDS,
    sources: NO_SOURCE_RECORDS,
    debugInfo: undefined,
  };
}

export function isCodeIn(image: PeImage, rva: Rva): boolean {
  return sectionAt(image, rva)?.executable ?? false;
}

function nameOf(entry: Export): string {
  return entry.name() ?? `Ordinal${entry.ordinal}`;
}

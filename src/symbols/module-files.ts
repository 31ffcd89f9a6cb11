import { dirname } from 'node:path';
import type { Rva } from '../base/address';
import { NO_BYTES } from '../base/byte-source';
import { orWarn, type Warn } from '../base/errors';
import { lazy } from '../base/memo';
import type { DebugId } from '../formats/debug-id';
import { readDebugId } from '../formats/pe/debug-directory';
import type { PeImage } from '../formats/pe/pe-image';
import type { Memory, Module } from '../target/target';
import { dumpedImageOf, hasAllOf, ifDumped } from './dumped-image';
import { isCodeIn, openExportSymbols } from './export-symbols';
import type { FunctionTable, ModuleSymbols } from './module-symbols';
import { firstRejection, statusOf, type Attempt, type Rejection } from './search/attempt';
import type { Search } from './search/file-finder';
import { warningsAbout, type Binary } from './search/openers';
import { isWindowsModule } from './search/wanted-files';

/** What there is for one module. Each member searches when it is first read, and no further than it must. */
export interface ModuleFiles {
  readonly symbols: ModuleSymbols | undefined;
  /** The PDB or `.sym`; `undefined` where the symbols are exports. */
  readonly symbolPath: string | undefined;
  readonly binaryPath: string | undefined;
  /** From the dump's memory if all of it is there, else from the binary, else the PDB's copy. */
  readonly functionTable: FunctionTable | undefined;
  /** From the section headers, else from the symbols; `undefined` where neither says. */
  isCode(rva: Rva): boolean | undefined;
  /** Every path that was tried, those for the symbols first. */
  readonly attempts: readonly Attempt[];
  /** A short phrase for a list of modules. */
  readonly status: string;
}

/** The searches of one module. */
export interface ModuleSearch {
  binary(): Search<Binary>;
  symbols(id: DebugId | undefined, binaryFolder: () => string | undefined): Search<ModuleSymbols>;
}

export class LazyModuleFiles implements ModuleFiles {
  private readonly dumpedImage = lazy(() =>
    isWindowsModule(this.module) ? dumpedImageOf(this.module, this.dumped) : undefined,
  );

  private readonly symbolSearch = lazy((): Search<ModuleSymbols> => {
    const id = this.module.debugId ?? this.dumpedDebugId() ?? this.binary?.debugId;
    return this.search.symbols(id, () => (this.binaryPath === undefined ? undefined : dirname(this.binaryPath)));
  });

  private readonly exportSymbols = lazy(() => {
    const warn = warningsAbout(this.module.fileName, this.warn);
    const open = (image: PeImage | undefined): ModuleSymbols | undefined =>
      image && openExportSymbols(image, this.table, warn);
    const dumped = this.dumpedImage();
    const directory = dumped?.directory('exports');
    const fromDump = dumped && directory && hasAllOf(dumped, directory) ? ifDumped(() => open(dumped)) : undefined;
    return fromDump ?? orWarn(warn, 'The exports', () => open(this.binary?.image));
  });

  private readonly table = lazy((): FunctionTable | undefined => {
    const dumped = tableOf(this.dumpedImage());
    if (!dumped) return this.tableOnDisk();
    // A dump can hold the table and not the unwind codes that it points to.
    const read = (rva: Rva, length: number): Buffer => {
      const bytes = dumped.read(rva, length);
      const other = bytes.length < length ? (this.tableOnDisk()?.read(rva, length) ?? NO_BYTES) : NO_BYTES;
      return other.length > bytes.length ? other : bytes;
    };
    return { ...dumped, read };
  });

  private readonly tableOnDisk = lazy(
    () => tableOf(this.binary?.image) ?? this.symbolSearch().found?.content.unwind.functionTable(),
  );

  constructor(
    private readonly module: Module,
    private readonly dumped: Memory,
    private readonly search: ModuleSearch,
    private readonly warn: Warn,
  ) {}

  get symbols(): ModuleSymbols | undefined {
    return this.symbolSearch().found?.content ?? this.exportSymbols();
  }

  get symbolPath(): string | undefined {
    return this.symbolSearch().found?.path;
  }

  get binaryPath(): string | undefined {
    return this.search.binary().found?.path;
  }

  get functionTable(): FunctionTable | undefined {
    return this.table();
  }

  get attempts(): readonly Attempt[] {
    return [...this.symbolSearch().attempts, ...this.search.binary().attempts];
  }

  get status(): string {
    const { found, attempts } = this.symbolSearch();
    if (found) return 'Symbols loaded';
    const rejection = firstRejection(attempts);
    if (rejection) return statusOf(this.cause(rejection));
    return this.symbols ? 'Exports only' : 'No symbols found';
  }

  isCode(rva: Rva): boolean | undefined {
    const image = this.dumpedImage() ?? this.binary?.image;
    return image ? isCodeIn(image, rva) : this.symbols?.isCode(rva);
  }

  private get binary(): Binary | undefined {
    return this.search.binary().found?.content;
  }

  /** Symbols stay unverified because the binary that has their id was turned down. */
  private cause(rejection: Rejection): Rejection {
    if (rejection.outcome !== 'unverified' || this.binary) return rejection;
    return firstRejection(this.search.binary().attempts) ?? rejection;
  }

  private dumpedDebugId(): DebugId | undefined {
    const image = this.dumpedImage();
    return image && ifDumped(() => readDebugId(image));
  }
}

function tableOf(image: PeImage | undefined): FunctionTable | undefined {
  const directory = image?.directory('exceptions');
  if (!image || !directory || image.machine === 'x86' || !hasAllOf(image, directory)) return undefined;
  // Dump writers put zeros where they could not read a page.
  const isBlank = image.read(directory.rva + directory.size - 8, 8).every((byte) => byte === 0);
  return isBlank ? undefined : { ...directory, read: image.read };
}

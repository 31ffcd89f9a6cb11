import { orWarn, type Warn } from '../base/errors';
import { lazy, memoize } from '../base/memo';
import type { DebugId } from '../formats/debug-id';
import { ConstantPeImage } from '../formats/pe/constant-image';
import type { ConstantImage, Memory, Module } from '../target/target';
import { LazyModuleFiles, type ModuleFiles, type ModuleSearch } from './module-files';
import type { ModuleSymbols } from './module-symbols';
import { firstRejection, warningOf, type Attempt } from './search/attempt';
import { FileFinder, type Search } from './search/file-finder';
import { Folders } from './search/folders';
import { candidatesAt } from './search/local-places';
import { binaryOpener, symbolsOpener, type Binary } from './search/openers';
import type { Place } from './search/place';
import { placesOf, type SearchOptions } from './search/places';
import { wantedBinary, wantedSymbols } from './search/wanted-files';

export type { ModuleFiles };

/** Finds the binaries and symbols of one dump's modules, each on first use, and owns the open files. */
export class SymbolLibrary {
  private readonly warn: Warn;
  private readonly places: () => readonly Place[];
  private readonly folders = new Folders();
  private readonly finder = new FileFinder();
  private readonly files = new Map<Module, ModuleFiles>();
  private readonly binaryOf = memoize((module: Module) => this.findBinary(module));
  private readonly imageOf = memoize((module: Module) => {
    const { found } = this.binaryOf(module);
    return found && orWarn(this.warn, found.path, () => new ConstantPeImage(found.content.image, module.start));
  });

  constructor(options: SearchOptions) {
    this.warn = options.warn;
    this.places = lazy(() => placesOf(options, this.folders));
  }

  /** The target's `BinaryProvider`. */
  constantImageOf(module: Module): ConstantImage | undefined {
    return this.imageOf(module);
  }

  /** `dumped` holds the dump's own bytes, without those of binaries. */
  filesOf(module: Module, dumped: Memory): ModuleFiles {
    const known = this.files.get(module);
    if (known) return known;
    const search: ModuleSearch = {
      binary: () => this.binaryOf(module),
      symbols: (id, binaryFolder) => this.findSymbols(module, id, binaryFolder),
    };
    const files = new LazyModuleFiles(module, dumped, search, this.warn);
    this.files.set(module, files);
    return files;
  }

  close(): void {
    this.finder.close();
  }

  private findBinary(module: Module): Search<Binary> {
    const wanted = wantedBinary(module);
    if (!wanted) return { found: undefined, attempts: [] };
    const search = this.finder.find(wanted, this.places(), binaryOpener(module));
    // This machine's system files are seldom those of the machine that crashed.
    if (!search.found && !wanted.isSystem) this.warnOfRejection(search.attempts);
    return search;
  }

  private findSymbols(
    module: Module,
    id: DebugId | undefined,
    binaryFolder: () => string | undefined,
  ): Search<ModuleSymbols> {
    const besideBinary: Place = ({ name }) => {
      const folder = binaryFolder();
      return folder === undefined ? [] : candidatesAt(this.folders, folder, name);
    };
    const attempts: Attempt[] = [];
    for (const wanted of wantedSymbols(module, id)) {
      const search = this.finder.find(wanted, [...this.places(), besideBinary], symbolsOpener(wanted, this.warn));
      attempts.push(...search.attempts);
      if (search.found) return { found: search.found, attempts };
    }
    if (id ?? this.lacksBinary(module)) this.warnOfRejection(attempts);
    return { found: undefined, attempts };
  }

  /** A binary that was turned down has left its own warning, and one without an id was built without symbols. */
  private lacksBinary(module: Module): boolean {
    return this.binaryOf(module).attempts.every((attempt) => attempt.outcome === 'missing');
  }

  private warnOfRejection(attempts: readonly Attempt[]): void {
    const rejection = firstRejection(attempts);
    if (rejection) this.warn(warningOf(rejection));
  }
}

import { NO_BYTES } from '../../base/byte-source';
import { FormatError } from '../../base/errors';
import { LruCache } from '../../base/lru-cache';
import type { CodeRecord } from '../../formats/pdb/code-records';
import { findExport, findImport, isImported } from '../../formats/pdb/cross-scope';
import { MACHINE_X86 } from '../../formats/pdb/dbi';
import { functionNameOf } from '../../formats/pdb/function-ids';
import type { PdbFile } from '../../formats/pdb/pdb-file';
import type { Place } from '../../formats/pdb/place';
import type { PublicRecord } from '../../formats/pdb/publics';
import { readableName, undecorateX86, type ReadableName } from '../demangle';
import type { Compiland } from './compiland';
import type { Guard } from './guard';

export const PUBLICS = "The PDB's public symbols";

const CACHED_NAMES = 4096;
const CACHED_EXPORTERS = 16;
const UNNAMED = '<unnamed function>';

/** Names as a user reads them, for each kind of record. */
export class SymbolNames {
  private readonly isX86: boolean;
  private readonly publics = new LruCache<Place, PublicRecord | undefined>(CACHED_NAMES);
  private readonly inlinees = new LruCache<number, string>(CACHED_NAMES);
  private readonly exporters = new LruCache<number, Buffer>(CACHED_EXPORTERS);

  constructor(
    private readonly pdb: PdbFile,
    private readonly guard: Guard,
  ) {
    this.isX86 = pdb.dbi.machine === MACHINE_X86;
  }

  publicBefore(place: Place): PublicRecord | undefined {
    return this.publics.get(place, () => this.guard(PUBLICS, () => this.pdb.publics().atOrBefore(place)));
  }

  ofPublic({ name }: PublicRecord): ReadableName {
    // The linker adds this prefix after the compiler has decorated the name.
    return this.isX86 && !name.startsWith('__imp_') ? undecorateX86(name) : readableName(name);
  }

  /** A record without a name takes that of the public at its address. */
  ofCode(compiland: Compiland, code: CodeRecord): ReadableName {
    const owner = compiland.procedureOf(code) ?? code;
    const [recorded, entry] = owner.kind === 'separated' ? ['', owner.parent] : [owner.name, owner.start];
    const nearest = recorded === '' || this.isX86 ? this.publicBefore(entry) : undefined;
    const linked = nearest?.start === entry ? this.ofPublic(nearest) : undefined;
    if (recorded === '') return linked ?? { name: UNNAMED, parameterBytes: undefined };
    // Assemblers record the decorated name. Only the public tells whether a leading underscore is decoration.
    if (linked && nearest?.name === recorded) return linked;
    const own = this.isX86 && /@\d+$/.test(recorded) ? undecorateX86(recorded) : readableName(recorded);
    return { name: own.name, parameterBytes: own.parameterBytes ?? linked?.parameterBytes };
  }

  ofInlinee(compiland: Compiland, id: number): string {
    const name = this.guard("The PDB's names of inlined functions", () => {
      const index = isImported(id) ? this.resolveImport(compiland, id) : id;
      return this.inlinees.get(index, () => functionNameOf(index, this.pdb.ids(), this.pdb.types()));
    });
    return name || UNNAMED;
  }

  private resolveImport(compiland: Compiland, id: number): number {
    const imported = findImport(compiland.lines().subsections(), id);
    const index = imported && findExport(this.exporter(imported.compilandName), imported.localId);
    if (index === undefined) throw new FormatError(`${compiland.name} refers to a function that no compiland has`);
    return index;
  }

  private exporter(nameOffset: number): Buffer {
    return this.exporters.get(nameOffset, () => {
      const info = this.pdb.compilands.named(this.pdb.strings()(nameOffset));
      return info ? this.pdb.subsectionsOf(info) : NO_BYTES;
    });
  }
}

import { LruCache } from '../../base/lru-cache';
import type { CodeRecord } from '../../formats/pdb/code-records';
import { functionNameOf } from '../../formats/pdb/function-ids';
import type { PdbFile } from '../../formats/pdb/pdb-file';
import type { Place } from '../../formats/pdb/place';
import type { PublicRecord } from '../../formats/pdb/publics';
import { readableName, undecorateX86, type ReadableName } from '../demangle';
import type { Compiland } from './compiland';
import type { Guard } from './guard';

export const PUBLICS = "The PDB's public symbols";

const MACHINE_X86 = 0x14c;
const CACHED_NAMES = 4096;

/** Names as a user reads them, for each kind of record. */
export class SymbolNames {
  private readonly isX86: boolean;
  private readonly publics = new LruCache<Place, PublicRecord | undefined>(CACHED_NAMES);
  private readonly inlinees = new LruCache<number, string | undefined>(CACHED_NAMES);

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
    if (recorded === '') return linked ?? { name: '<unnamed function>', parameterBytes: undefined };
    // Assemblers record the decorated name. A leading underscore alone may be part of a C name.
    const own = this.isX86 && /@\d+$/.test(recorded) ? undecorateX86(recorded) : readableName(recorded);
    return { name: own.name, parameterBytes: own.parameterBytes ?? linked?.parameterBytes };
  }

  ofInlinee(id: number): string {
    const read = (): string => functionNameOf(id, this.pdb.ids(), this.pdb.types());
    return (
      this.inlinees.get(id, () => this.guard("The PDB's names of inlined functions", read)) || '<unnamed function>'
    );
  }
}

import type { Rva } from '../../base/address';
import { LruCache } from '../../base/lru-cache';
import { lazy } from '../../base/memo';
import type { CodeRecord } from '../../formats/pdb/code-records';
import type { Contribution } from '../../formats/pdb/contributions';
import type { PdbFile } from '../../formats/pdb/pdb-file';
import type { Place } from '../../formats/pdb/place';
import { AddressMap } from './address-map';
import { Compiland } from './compiland';
import type { Guard } from './guard';

/** What the PDB's indexes say of one address. */
export interface Location {
  readonly map: AddressMap;
  readonly place: Place;
  /** `unknown` where the PDB has no usable table of contributions. */
  readonly contribution: Contribution | 'none' | 'unknown';
}

export interface LocatedCode extends Location {
  readonly compiland: Compiland;
  readonly code: CodeRecord;
}

const CACHED_COMPILANDS = 128;
const CACHED_LOCATIONS = 4096;

/** Leads from an address to the one compiland that describes it. */
export class CodeIndex {
  readonly map = lazy(() => this.guard("The PDB's address map", () => new AddressMap(this.pdb)));
  private readonly compilands = new LruCache<number, Compiland | undefined>(CACHED_COMPILANDS);
  private readonly locations = new LruCache<Rva, Location | undefined>(CACHED_LOCATIONS);

  constructor(
    private readonly pdb: PdbFile,
    private readonly guard: Guard,
  ) {}

  locate(rva: Rva): Location | undefined {
    return this.locations.get(rva, () => {
      const map = this.map();
      const place = this.guard("The PDB's address map", () => map?.placeAt(rva));
      return map && place !== undefined ? this.locatePlace(map, place) : undefined;
    });
  }

  locatePlace(map: AddressMap, place: Place): Location {
    const contribution = this.guard("The PDB's index of code", () => {
      const table = this.pdb.contributions();
      return table.isEmpty ? undefined : (table.find(place) ?? 'none');
    });
    return { map, place, contribution: contribution ?? 'unknown' };
  }

  compilandAt({ contribution }: Location): Compiland | undefined {
    return typeof contribution === 'string' ? undefined : this.compiland(contribution.compiland);
  }

  codeAt(location: Location | undefined): LocatedCode | undefined {
    if (!location) return undefined;
    const compiland = this.compilandAt(location);
    const code = compiland?.codeAt(location.place);
    return compiland && code && { ...location, compiland, code };
  }

  *allCompilands(): Generator<Compiland> {
    for (let index = 0, next = this.compiland(0); next; next = this.compiland(++index)) yield next;
  }

  private compiland(index: number): Compiland | undefined {
    return this.compilands.get(index, () => {
      const info = this.guard("The PDB's list of compilands", () => this.pdb.compilands.at(index));
      return info && new Compiland(this.pdb, info, this.guard);
    });
  }
}

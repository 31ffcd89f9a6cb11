import type { Rva } from '../../base/address';
import { FormatError } from '../../base/errors';
import { Omap, type MovedBlock } from '../../formats/pdb/omap';
import type { PdbFile } from '../../formats/pdb/pdb-file';
import { offsetOf, placeOf, sectionOf, type Place, type PlaceRange } from '../../formats/pdb/place';
import {
  guessSections,
  readSectionHeaders,
  readSectionRecords,
  type SectionHeader,
} from '../../formats/pdb/section-headers';

export interface RvaRange {
  readonly rva: Rva;
  readonly size: number;
}

const MOST_ADDED_BYTES = 64;

/**
 * Translates between the image that ran and the PDB's records. These describe the image as it was linked, which
 * differs where a tool reordered it afterwards.
 */
export class AddressMap {
  /** The PDB does not say where its sections lie. */
  readonly isGuessed: boolean;
  private readonly sections: readonly SectionHeader[];
  private readonly omap: { readonly toLinked: Omap; readonly toImage: Omap } | undefined;

  constructor(pdb: PdbFile) {
    const [toLinked, toImage] = [pdb.debugStream('omapToSource'), pdb.debugStream('omapFromSource')];
    if ((toLinked.size === 0) !== (toImage.size === 0)) throw new FormatError('one of the two OMAP tables is missing');
    this.omap = toLinked.size > 0 ? { toLinked: new Omap(toLinked), toImage: new Omap(toImage) } : undefined;
    const hasOriginal = this.omap && pdb.debugStream('originalSectionHeaders').size > 0;
    const headers = readSectionHeaders(pdb.debugStream(hasOriginal ? 'originalSectionHeaders' : 'sectionHeaders'));
    const recorded = headers.length > 0 ? headers : linkersSections(pdb);
    this.isGuessed = recorded.length === 0;
    this.sections = this.isGuessed ? guessSections(pdb.dbi.segmentMap) : recorded;
    if (this.sections.length === 0) throw new FormatError('the section headers are missing');
  }

  get isReordered(): boolean {
    return this.omap !== undefined;
  }

  linkedRvaOf(rva: Rva): Rva | undefined {
    return this.omap ? this.omap.toLinked.translate(rva) : rva;
  }

  placeAt(rva: Rva): Place | undefined {
    const linked = this.linkedRvaOf(rva);
    return linked === undefined ? undefined : this.placeOfLinked(linked);
  }

  placeOfLinked(linked: Rva): Place | undefined {
    const index = this.sections.findIndex(({ rva, size }) => linked >= rva && linked < rva + size);
    const section = this.sections[index];
    return section && placeOf(index + 1, linked - section.rva);
  }

  sectionAt(place: Place): SectionHeader | undefined {
    return this.sections[sectionOf(place) - 1];
  }

  rvaOf(place: Place): Rva | undefined {
    return this.rangesOf({ start: place, size: 1 })[0]?.rva;
  }

  /** Where a range lies in the image, by rising address. Reordering may have split it, or removed it. */
  rangesOf({ start, size }: PlaceRange): RvaRange[] {
    const section = this.sectionAt(start);
    return section ? this.rangesOfLinked({ rva: section.rva + offsetOf(start), size }) : [];
  }

  rangesOfLinked(linked: RvaRange): RvaRange[] {
    if (!this.omap) return [{ rva: linked.rva, size: linked.size }];
    const ranges: { rva: Rva; size: number }[] = [];
    for (const block of this.omap.toImage.blocks(linked.rva, linked.size).sort((a, b) => a.to - b.to)) {
      const { to } = block;
      const size = grownSize(block, this.omap.toLinked);
      const last = ranges.at(-1);
      if (last && to <= last.rva + last.size) last.size = Math.max(last.size, to + size - last.rva);
      else ranges.push({ rva: to, size });
    }
    return ranges;
  }
}

function linkersSections(pdb: PdbFile): readonly SectionHeader[] {
  const linker = pdb.compilands.named('* Linker *');
  return linker ? readSectionRecords(pdb.symbolsOf(linker)) : [];
}

/** Reordering lengthens jumps and adds padding, and only the map towards the linked image knows of those bytes. */
function grownSize(block: MovedBlock, toLinked: Omap): number {
  const linkedEnd = block.from + block.size;
  let end = block.to + block.size;
  for (const added of toLinked.blocks(end, MOST_ADDED_BYTES)) {
    if (added.from !== end || added.to < block.from || added.to >= linkedEnd) break;
    end += Math.min(added.size, linkedEnd - added.to);
  }
  return end - block.to;
}

/** Of the ranges of one thing, the one that holds `rva`, which is known to belong to that thing. */
export function rangeAround(ranges: readonly RvaRange[], rva: Rva): RvaRange {
  // The two OMAP tables need not mirror each other.
  const range = ranges.findLast((candidate) => candidate.rva <= rva) ?? { rva, size: 1 };
  return { rva: range.rva, size: Math.max(range.size, rva + 1 - range.rva) };
}

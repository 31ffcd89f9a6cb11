import { Reader } from '../../base/reader';
import { SUBSECTION, subsectionsOf } from './subsections';

/** After link-time code generation, a compiland may refer to a function by another compiland's private number. */
export interface ImportedId {
  /** The offset of the other compiland's name in the name table. */
  readonly compilandName: number;
  readonly localId: number;
}

const WHAT = 'the references between compilands';
const IMPORTED = 0x80000000;

export function isImported(id: number): boolean {
  return id >= IMPORTED;
}

/** An imported id holds the number of a list in 11 bits, and a position in that list in 20. */
export function findImport(subsections: Buffer, id: number): ImportedId | undefined {
  const [list, position] = [(id >>> 20) & 0x7ff, id & 0xfffff];
  for (const body of subsectionsOf(subsections, SUBSECTION.CROSSSCOPEIMPORTS)) {
    const reader = new Reader(body, WHAT);
    for (let index = 0; reader.remaining > 0; index++) {
      const compilandName = reader.u32();
      const ids = new Reader(reader.bytes(reader.u32() * 4), WHAT, position * 4);
      if (index === list) return { compilandName, localId: ids.u32() };
    }
  }
  return undefined;
}

/** The index in the IPI stream of a compiland's private id. */
export function findExport(subsections: Buffer, localId: number): number | undefined {
  for (const body of subsectionsOf(subsections, SUBSECTION.CROSSSCOPEEXPORTS)) {
    const reader = new Reader(body, WHAT);
    while (reader.remaining > 0) {
      const [local, global] = [reader.u32(), reader.u32()];
      if (local === localId) return global;
    }
  }
  return undefined;
}

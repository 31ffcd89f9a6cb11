import type { Reader } from '../../base/reader';

/**
 * An address as a PDB gives it: a section's number (from 1) and an offset in it, in one number that sorts and adds.
 * It is not an RVA; the section headers and OMAP lie between the two.
 */
export type Place = number;

export interface PlaceRange {
  readonly start: Place;
  readonly size: number;
}

const SECTION_STRIDE = 2 ** 32;

export function placeOf(section: number, offset: number): Place {
  return section * SECTION_STRIDE + offset;
}

export function sectionOf(place: Place): number {
  return Math.floor(place / SECTION_STRIDE);
}

export function offsetOf(place: Place): number {
  return place % SECTION_STRIDE;
}

/** Reads an offset and then a section, the order of nearly every record. */
export function readPlace(reader: Reader): Place {
  const offset = reader.u32();
  return placeOf(reader.u16(), offset);
}

export function holds(range: PlaceRange, place: Place): boolean {
  return place >= range.start && place < range.start + range.size;
}

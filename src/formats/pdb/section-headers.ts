import type { Rva } from '../../base/address';
import { sliceSource, type ByteSource } from '../../base/byte-source';
import { RecordTable } from './record-table';
import { bodyOf, S, symbolRecords } from './symbol-records';

export interface SectionHeader {
  readonly rva: Rva;
  readonly size: number;
  readonly characteristics: number;
}

const HEADER_SIZE = 40;
const MOST_SECTIONS = 0xffff;
const CONTAINS_CODE = 0x20;
const EXECUTABLE = 0x20000000;
const SEGMENT_SIZE = 20;
const SEGMENT = { EXECUTE: 0x4, ABSOLUTE: 0x200 } as const;
const USUAL_ALIGNMENT = 0x1000;

export function readSectionHeaders(stream: ByteSource): readonly SectionHeader[] {
  const table = new RecordTable(stream, HEADER_SIZE, 'the section headers');
  return Array.from({ length: Math.min(table.count, MOST_SECTIONS) }, (_, index) => {
    const header = table.at(index).skip(8);
    const [virtualSize, rva, rawSize] = [header.u32(), header.u32(), header.u32()];
    return { rva, size: virtualSize || rawSize, characteristics: header.seek(36).u32() };
  });
}

/** The sections that the linker lists among its own symbols, from Visual C++ 2005 on. */
export function readSectionRecords(symbols: Buffer): readonly SectionHeader[] {
  const sections: SectionHeader[] = [];
  for (const record of symbolRecords(symbols)) {
    const body = bodyOf(record);
    if (record.kind !== S.SECTION || body.u16() !== sections.length + 1) continue;
    sections.push({ rva: body.skip(2).u32(), size: body.u32(), characteristics: body.u32() });
  }
  return sections;
}

/** The segment map has sizes and no addresses, so this lays the sections out as a linker does without `/ALIGN`. */
export function guessSections(segmentMap: ByteSource): readonly SectionHeader[] {
  const table = new RecordTable(
    sliceSource(segmentMap, 4, MOST_SECTIONS * SEGMENT_SIZE),
    SEGMENT_SIZE,
    'the segment map',
  );
  const sections: SectionHeader[] = [];
  let [frame, frameRva, end] = [0, 0, USUAL_ALIGNMENT];
  for (let index = 0; index < table.count; index++) {
    const entry = table.at(index);
    const [flags, ownFrame, offset, size] = [entry.u16(), entry.skip(4).u16(), entry.skip(4).u32(), entry.u32()];
    // Several segments may share a frame, which is a section of the image.
    if (flags & SEGMENT.ABSOLUTE || ownFrame < Math.max(frame, 1) || ownFrame > frame + 1) break;
    if (ownFrame > frame) [frame, frameRva] = [ownFrame, Math.ceil(end / USUAL_ALIGNMENT) * USUAL_ALIGNMENT];
    sections.push({ rva: frameRva + offset, size, characteristics: flags & SEGMENT.EXECUTE ? EXECUTABLE : 0 });
    end = Math.max(end, frameRva + offset + size);
  }
  return sections;
}

export function holdsCode({ characteristics }: { readonly characteristics: number }): boolean {
  return (characteristics & (CONTAINS_CODE | EXECUTABLE)) !== 0;
}

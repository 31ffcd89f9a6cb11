import type { Rva } from '../../base/address';
import type { ByteSource } from '../../base/byte-source';
import { RecordTable } from './record-table';

export interface SectionHeader {
  readonly rva: Rva;
  readonly size: number;
  readonly characteristics: number;
}

const HEADER_SIZE = 40;
const MOST_SECTIONS = 0xffff;
const CONTAINS_CODE = 0x20;
const EXECUTABLE = 0x20000000;

export function readSectionHeaders(stream: ByteSource): readonly SectionHeader[] {
  const table = new RecordTable(stream, HEADER_SIZE, 'the section headers');
  return Array.from({ length: Math.min(table.count, MOST_SECTIONS) }, (_, index) => {
    const header = table.at(index).skip(8);
    const [virtualSize, rva, rawSize] = [header.u32(), header.u32(), header.u32()];
    return { rva, size: virtualSize || rawSize, characteristics: header.seek(36).u32() };
  });
}

export function holdsCode({ characteristics }: { readonly characteristics: number }): boolean {
  return (characteristics & (CONTAINS_CODE | EXECUTABLE)) !== 0;
}

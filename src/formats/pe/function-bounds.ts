import type { Rva } from '../../base/address';
import { lastAtOrBelow } from '../../base/search';
import { readerAt, type Extent, type ImageReader, type Machine } from './pe-image';

type Table = Extent & { readonly read: ImageReader };

/** One entry of the exception directory: a function, or a part of one. */
export interface FunctionBounds {
  /** The start of the function that this part belongs to. */
  readonly entry: Rva;
  readonly end: Rva;
}

const LAYOUTS: Partial<Record<Machine, { size: number; read: (table: Table, record: Rva) => FunctionBounds }>> = {
  x64: { size: 12, read: readX64 },
  arm64: { size: 8, read: readArm64 },
};

const WHAT = 'the function table';
const CHAINED = 0x20;
const LONGEST_CHAIN = 32;

/** The last entry that starts at or before `rva`. It may end before `rva`. */
export function functionBefore(table: Table, machine: Machine, rva: Rva): FunctionBounds | undefined {
  const layout = LAYOUTS[machine];
  if (!layout) return undefined;
  const recordAt = (index: number): Rva => table.rva + index * layout.size;
  const startAt = (index: number): Rva => readerAt(table, recordAt(index), 4, WHAT).u32();
  const index = lastAtOrBelow(Math.floor(table.size / layout.size), startAt, rva);
  return index < 0 ? undefined : layout.read(table, recordAt(index));
}

function readX64(table: Table, record: Rva): FunctionBounds {
  let current = record;
  for (let depth = 0; depth < LONGEST_CHAIN; depth++) {
    const parent = parentRecord(table, current);
    if (parent === undefined) break;
    current = parent;
  }
  return { entry: readerAt(table, current, 4, WHAT).u32(), end: readerAt(table, record + 4, 4, WHAT).u32() };
}

function parentRecord(table: Table, record: Rva): Rva | undefined {
  const info = readerAt(table, record + 8, 4, WHAT).u32();
  if (info % 2 === 1) return info - 1;
  const [flags = 0, , codeCount = 0] = table.read(info, 4);
  return flags & CHAINED ? info + 4 + 2 * (codeCount + (codeCount % 2)) : undefined;
}

function readArm64(table: Table, record: Rva): FunctionBounds {
  const reader = readerAt(table, record, 8, WHAT);
  const entry = reader.u32();
  const data = reader.u32();
  const instructions = data % 4 === 0 ? readerAt(table, data, 4, WHAT).u32() & 0x3ffff : (data >>> 2) & 0x7ff;
  return { entry, end: entry + 4 * instructions };
}

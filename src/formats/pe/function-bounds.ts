import type { Rva } from '../../base/address';
import type { Reader } from '../../base/reader';
import { readerAt, type Machine } from './pe-image';
import { entryAtOrBelow, type ExceptionDirectory } from './unwind-table';

/** One entry of the exception directory: a function, or a part of one. */
export interface FunctionBounds {
  /** The start of the function that this part belongs to. */
  readonly entry: Rva;
  readonly end: Rva;
}

interface Layout {
  readonly entrySize: number;
  readonly read: (table: ExceptionDirectory, record: Reader) => FunctionBounds;
}

const WHAT = 'the function table';
const X64_ENTRY_SIZE = 12;
const CHAINED = 0x20;
const LONGEST_CHAIN = 32;

const LAYOUTS: Partial<Record<Machine, Layout>> = {
  x64: { entrySize: X64_ENTRY_SIZE, read: readX64 },
  arm64: { entrySize: 8, read: readArm64 },
};

/** The last entry that starts at or before `rva`. It may end before `rva`. */
export function functionBefore(table: ExceptionDirectory, machine: Machine, rva: Rva): FunctionBounds | undefined {
  const layout = LAYOUTS[machine];
  const record = layout && entryAtOrBelow(table, layout.entrySize, rva);
  return record && layout.read(table, record);
}

function readX64(table: ExceptionDirectory, record: Reader): FunctionBounds {
  let current = record;
  for (let depth = 0; depth < LONGEST_CHAIN; depth++) {
    const parent = parentOf(table, current.seek(8).u32());
    if (parent === undefined) break;
    current = readerAt(table, parent, X64_ENTRY_SIZE, WHAT);
  }
  return { entry: current.seek(0).u32(), end: record.seek(4).u32() };
}

/** Where the entry lies that the unwind information at `info` continues. */
function parentOf(table: ExceptionDirectory, info: Rva): Rva | undefined {
  if (info % 2 === 1) return info - 1;
  const [flags = 0, , codeCount = 0] = table.read(info, 4);
  return flags & CHAINED ? info + 4 + 2 * (codeCount + (codeCount % 2)) : undefined;
}

function readArm64(table: ExceptionDirectory, record: Reader): FunctionBounds {
  const entry = record.u32();
  const data = record.u32();
  const instructions = data % 4 === 0 ? readerAt(table, data, 4, WHAT).u32() & 0x3ffff : (data >>> 2) & 0x7ff;
  return { entry, end: entry + 4 * instructions };
}

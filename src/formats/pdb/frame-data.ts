import type { Rva } from '../../base/address';
import { sliceSource, type ByteSource } from '../../base/byte-source';
import type { Reader } from '../../base/reader';
import { RecordTable } from './record-table';

/** What both kinds of x86 frame record say. `rva` is from before any reordering. */
export interface FrameSizes {
  readonly rva: Rva;
  readonly size: number;
  readonly prologBytes: number;
  readonly localBytes: number;
  readonly parameterBytes: number;
  readonly savedRegisterBytes: number;
}

export interface FrameData extends FrameSizes {
  /** The offset of the frame's program in the name table. */
  readonly program: number;
}

export interface FpoRecord extends FrameSizes {
  readonly usesEbp: boolean;
  readonly frame: 'fpo' | 'trap' | 'task' | 'standard';
}

const FRAME_DATA_SIZE = 32;
const FPO_SIZE = 16;
const FPO_FRAMES = ['fpo', 'trap', 'task', 'standard'] as const;
/** Records nest, one for each change of the frame, so the one that holds an address may start several earlier. */
const MOST_RECORDS_OF_A_FUNCTION = 256;

export function findFrameData(stream: ByteSource, rva: Rva): FrameData | undefined {
  // Some linkers put a relocation of four bytes first.
  const records = sliceSource(stream, stream.size % FRAME_DATA_SIZE === 4 ? 4 : 0, stream.size);
  return innermost(new RecordTable(records, FRAME_DATA_SIZE, 'the frame data'), rva, (record) => ({
    rva: record.u32(),
    size: record.u32(),
    localBytes: record.u32(),
    parameterBytes: record.u32(),
    program: record.skip(4).u32(),
    prologBytes: record.u16(),
    savedRegisterBytes: record.u16(),
  }));
}

/** Each record starts with the RVA of its function. */
export function fpoTable(stream: ByteSource): RecordTable {
  return new RecordTable(stream, FPO_SIZE, 'the FPO data');
}

export function findFpoRecord(stream: ByteSource, rva: Rva): FpoRecord | undefined {
  return innermost(fpoTable(stream), rva, (record) => {
    const sizes = {
      rva: record.u32(),
      size: record.u32(),
      localBytes: record.u32() * 4,
      parameterBytes: record.u16() * 4,
      prologBytes: record.u8(),
    };
    const bits = record.u8();
    const frame = FPO_FRAMES[(bits >> 6) as 0 | 1 | 2 | 3];
    return { ...sizes, savedRegisterBytes: (bits & 7) * 4, usesEbp: (bits & 0x10) !== 0, frame };
  });
}

function innermost<T extends FrameSizes>(table: RecordTable, rva: Rva, read: (record: Reader) => T): T | undefined {
  const last = table.search(rva);
  let best: T | undefined;
  for (let index = last; index >= 0 && last - index < MOST_RECORDS_OF_A_FUNCTION; index--) {
    const record = read(table.at(index));
    if (best && record.rva < best.rva) break;
    if (rva < record.rva + record.size && (!best || record.size < best.size)) best = record;
  }
  return best;
}

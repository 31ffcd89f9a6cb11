import type { Rva } from '../../base/address';
import type { ByteSource } from '../../base/byte-source';
import { RecordTable } from './record-table';

/** `size` bytes that lie at `from` on one side of the map and at `to` on the other. */
export interface MovedBlock {
  readonly from: Rva;
  readonly to: Rva;
  readonly size: number;
}

/** Syzygy maps code that it moved elsewhere or removed to here and above, where other tools write 0. */
const BEYOND_ANY_IMAGE = 0x80000000;

/** One direction of the map that a tool leaves when it reorders an image after linking. */
export class Omap {
  private readonly table: RecordTable;

  constructor(stream: ByteSource) {
    this.table = new RecordTable(stream, 8, 'the OMAP table');
  }

  translate(rva: Rva): Rva | undefined {
    return this.blocks(rva, 1)[0]?.to;
  }

  /** The parts of a range that exist on the other side. */
  blocks(rva: Rva, size: number): MovedBlock[] {
    const blocks: MovedBlock[] = [];
    for (let index = Math.max(0, this.table.search(rva)); index < this.table.count; index++) {
      const entry = this.table.at(index);
      const [start, target] = [entry.u32(), entry.u32()];
      if (start >= rva + size) break;
      const next = index + 1 < this.table.count ? this.table.at(index + 1).u32() : Infinity;
      const from = Math.max(start, rva);
      const length = Math.min(next, rva + size) - from;
      if (target !== 0 && target < BEYOND_ANY_IMAGE && length > 0)
        blocks.push({ from, to: target + from - start, size: length });
    }
    return blocks;
  }
}

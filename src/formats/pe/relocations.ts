import type { Rva } from '../../base/address';
import { FormatError } from '../../base/errors';
import { at, lastAtOrBelow } from '../../base/search';
import { readerAt, type Extent, type PeImage } from './pe-image';

/** An absolute address in the image. `size` is `undefined` for a kind that x86, x64 and ARM64 linkers do not write. */
export interface Relocation {
  readonly rva: Rva;
  readonly size: 4 | 8 | undefined;
}

interface Block {
  readonly page: Rva;
  readonly entries: Extent;
}

const WHAT = 'the relocation table';
const BLOCK_HEADER_SIZE = 8;
const PAGE_SIZE = 0x1000;
const PADDING = 0;
const SIZES: Readonly<Record<number, 4 | 8>> = { 3: 4, 10: 8 };

/** An image's base relocations, indexed by block. A block's entries are read when they are asked for. */
export class Relocations {
  private readonly blocks: readonly Block[];

  constructor(private readonly image: PeImage) {
    this.blocks = readBlocks(image).sort((a, b) => a.page - b.page);
  }

  /** Those that change a byte of `extent`, which includes one that starts just before it. */
  *touching({ rva: start, size: length }: Extent): Iterable<Relocation> {
    const pageAt = (index: number): Rva => at(this.blocks, index).page;
    const first = lastAtOrBelow(this.blocks.length, pageAt, start - PAGE_SIZE - 8) + 1;
    const last = lastAtOrBelow(this.blocks.length, pageAt, start + length - 1);
    for (const { page, entries } of this.blocks.slice(first, last + 1)) {
      const reader = readerAt(this.image, entries.rva, entries.size, WHAT);
      while (reader.remaining >= 2) {
        const entry = reader.u16();
        const rva = page + (entry & 0xfff);
        const size = SIZES[entry >> 12];
        if (entry >> 12 !== PADDING && rva < start + length && rva + (size ?? 8) > start) yield { rva, size };
      }
    }
  }
}

function readBlocks(image: PeImage): Block[] {
  const blocks: Block[] = [];
  const directory = image.directory('relocations');
  if (!directory) return blocks;
  const end = directory.rva + directory.size;
  for (let rva = directory.rva; rva + BLOCK_HEADER_SIZE <= end;) {
    const header = readerAt(image, rva, BLOCK_HEADER_SIZE, WHAT);
    const page = header.u32();
    const size = header.u32();
    if (page === 0 && size === 0) break;
    if (size < BLOCK_HEADER_SIZE || size > 4 * PAGE_SIZE || image.read(rva + size - 1, 1).length === 0) {
      throw new FormatError(`${WHAT} has a block of a wrong size`);
    }
    blocks.push({ page, entries: { rva: rva + BLOCK_HEADER_SIZE, size: size - BLOCK_HEADER_SIZE } });
    rva += size;
  }
  return blocks;
}

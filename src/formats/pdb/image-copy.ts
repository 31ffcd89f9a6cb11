import type { Rva } from '../../base/address';
import { sliceSource, type ByteSource } from '../../base/byte-source';
import { Reader } from '../../base/reader';

/** Bytes of the image that the linker copied into the PDB: `.pdata` or `.xdata`. */
export interface ImageCopy {
  readonly rva: Rva;
  readonly bytes: ByteSource;
}

export function readImageCopy(stream: ByteSource): ImageCopy | undefined {
  if (stream.size === 0) return undefined;
  const header = new Reader(stream.read(0, 16), 'the copy of the unwind data').skip(4);
  const bytes = sliceSource(stream, header.u32(), header.u32());
  return { rva: header.u32(), bytes };
}

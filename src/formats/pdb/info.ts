import type { ByteSource } from '../../base/byte-source';
import { Reader } from '../../base/reader';
import { readGuid } from '../debug-id';

export interface PdbInfo {
  readonly signature: number;
  /** Rises whenever a tool writes to the PDB, so it may be ahead of the binary's. */
  readonly age: number;
  readonly guid: string;
}

const WHAT = 'the PDB information stream';
const HEADER_SIZE = 28;

export function readInfo(stream: ByteSource): PdbInfo {
  const reader = new Reader(stream.read(0, HEADER_SIZE), WHAT).skip(4);
  return { signature: reader.u32(), age: reader.u32(), guid: readGuid(reader) };
}

/** Stream numbers by name, such as `/names` and `srcsrv`. */
export function readNamedStreams(stream: ByteSource): ReadonlyMap<string, number> {
  const reader = new Reader(stream.read(HEADER_SIZE, stream.size), WHAT);
  const names = new Reader(reader.bytes(reader.u32()), WHAT);
  const count = reader.u32();
  reader.skip(4);
  // The hash table's two bit vectors, of used and of deleted slots.
  reader.skip(reader.u32() * 4);
  reader.skip(reader.u32() * 4);
  const streams = new Map<string, number>();
  for (let index = 0; index < count; index++) streams.set(names.seek(reader.u32()).cString(), reader.u32());
  return streams;
}

import { hex } from '../../base/address';
import { readExactly, sliceSource, type ByteSource } from '../../base/byte-source';
import { FormatError } from '../../base/errors';
import { LruCache } from '../../base/lru-cache';
import { Reader } from '../../base/reader';
import type { Streams } from './msf';
import { RecordTable } from './record-table';

export interface TypeRecord {
  /** An `LF_` value. */
  readonly kind: number;
  readonly body: Buffer;
}

const WHAT = 'the type stream';
const HEADER_SIZE = 56;
const CACHED_RUNS = 1024;

/** The TPI or the IPI stream. Its hash stream gives the offset of about one record in every 8 KB. */
export class TypeStream {
  readonly firstIndex: number;
  readonly endIndex: number;
  private readonly records: ByteSource;
  private readonly checkpoints: RecordTable;
  /** The offsets found so far by walking on from each checkpoint. */
  private readonly runs = new LruCache<number, number[]>(CACHED_RUNS);

  constructor(streams: Streams, streamIndex: number) {
    const stream = streams.stream(streamIndex);
    const header = new Reader(stream.read(0, HEADER_SIZE), WHAT).skip(4);
    const headerSize = header.u32();
    this.firstIndex = header.u32();
    this.endIndex = header.u32();
    this.records = sliceSource(stream, headerSize, header.u32());
    const hashes = streams.stream(header.u16());
    this.checkpoints = new RecordTable(sliceSource(hashes, header.seek(40).u32(), header.u32()), 8, WHAT);
  }

  record(index: number): TypeRecord {
    if (index < this.firstIndex || index >= this.endIndex) throw new FormatError(`${WHAT} has no record ${hex(index)}`);
    const offset = this.offsetOf(index);
    const reader = new Reader(readExactly(this.records, offset + 2, this.lengthAt(offset), WHAT), WHAT);
    return { kind: reader.u16(), body: reader.bytes(reader.remaining) };
  }

  private offsetOf(index: number): number {
    const found = this.checkpoints.search(index);
    const checkpoint = found < 0 ? undefined : this.checkpoints.at(found);
    const [first, start] = checkpoint ? [checkpoint.u32(), checkpoint.u32()] : [this.firstIndex, 0];
    const offsets = this.runs.get(found, () => [start]);
    let last = offsets.at(-1) ?? start;
    while (offsets.length <= index - first) {
      last += 2 + this.lengthAt(last);
      offsets.push(last);
    }
    return offsets[index - first] ?? last;
  }

  private lengthAt(offset: number): number {
    const length = readExactly(this.records, offset, 2, WHAT).readUInt16LE();
    if (length < 2) throw new FormatError(`${WHAT} has an empty record`);
    return length;
  }
}

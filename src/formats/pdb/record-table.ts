import { readExactly, type ByteSource } from '../../base/byte-source';
import { Reader } from '../../base/reader';
import { lastAtOrBelow } from '../../base/search';

/** Records of one size, read and searched where they lie. */
export class RecordTable {
  readonly count: number;

  constructor(
    private readonly source: ByteSource,
    private readonly recordSize: number,
    private readonly what: string,
  ) {
    this.count = Math.floor(source.size / recordSize);
  }

  at(index: number): Reader {
    return new Reader(readExactly(this.source, index * this.recordSize, this.recordSize, this.what), this.what);
  }

  /** The index of the last record whose key is at most `target`, or -1. */
  search(target: number, keyOf: (record: Reader) => number = (record) => record.u32()): number {
    return lastAtOrBelow(this.count, (index) => keyOf(this.at(index)), target);
  }
}

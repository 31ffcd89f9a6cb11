import type { Address, AddressRange } from './address';
import { at, compare, lastAtOrBelow } from './search';

/** Finds the range that holds an address. Where ranges overlap, the one that starts last wins. */
export class RangeMap<T extends AddressRange> {
  readonly items: readonly T[];
  /** For each item, the nearest earlier one that reaches further, or -1. */
  private readonly enclosing: Int32Array;

  constructor(items: Iterable<T>) {
    this.items = [...items].filter((item) => item.end > item.start).sort((a, b) => compare(a.start, b.start));
    this.enclosing = new Int32Array(this.items.length);
    this.items.forEach((item, index) => {
      this.enclosing[index] = this.reachingPast(index - 1, item.end);
    });
  }

  find(address: Address): T | undefined {
    return this.items[this.reachingPast(this.indexAt(address), address)];
  }

  /** The first range that starts above `address`. */
  after(address: Address): T | undefined {
    return this.items[this.indexAt(address) + 1];
  }

  private indexAt(address: Address): number {
    return lastAtOrBelow(this.items.length, (index) => at(this.items, index).start, address);
  }

  private reachingPast(from: number, address: Address): number {
    let index = from;
    while (index >= 0 && at(this.items, index).end <= address) index = at(this.enclosing, index);
    return index;
  }
}

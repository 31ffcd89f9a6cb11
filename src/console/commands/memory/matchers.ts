import type { Address, AddressRange } from '../../../base/address';
import { isPrintableAscii } from './cells';
import type { Chunk } from './chunks';

/** Finds things in chunks that come in rising order. */
export interface Matcher {
  /** How many bytes of the next chunk it must see with each. */
  readonly overlap: number;
  matchesIn(chunk: Chunk): Iterable<AddressRange>;
  /** Those that were still open at the end of the last chunk. */
  finish(): Iterable<AddressRange>;
}

/** Matches start a whole number of units from `origin`. */
interface Grid {
  readonly origin: Address;
  readonly unitBytes: number;
}

function firstOnGrid(address: Address, { origin, unitBytes }: Grid): number {
  return (unitBytes - Number((address - origin) % BigInt(unitBytes))) % unitBytes;
}

export function patternMatcher(pattern: Buffer, grid: Grid): Matcher {
  // Memory is mostly zeros, over which a search crawls if it looks for one first.
  const zeros = Math.max(
    pattern.findIndex((byte) => byte !== 0),
    0,
  );
  const tail = pattern.subarray(zeros);
  return {
    overlap: pattern.length - 1,
    *matchesIn({ address, bytes, ownBytes }) {
      const first = firstOnGrid(address, grid);
      const next = (from: number): number => bytes.indexOf(tail, from + zeros) - zeros;
      for (let at = next(0); at >= 0 && at < ownBytes; at = next(at + 1)) {
        if (at % grid.unitBytes !== first || pattern.compare(bytes, at, at + pattern.length) !== 0) continue;
        const start = address + BigInt(at);
        yield { start, end: start + BigInt(pattern.length) };
      }
    },
    finish: () => [],
  };
}

/** Runs of at least `shortest` printable ASCII characters, each in one unit. */
export function textMatcher(shortest: number, grid: Grid): Matcher {
  const { unitBytes } = grid;
  const shortestBytes = shortest * unitBytes;
  let open = { start: 0n, end: 0n };
  const finish = (): AddressRange[] => (open.end - open.start >= shortestBytes ? [open] : []);
  return {
    overlap: unitBytes - 1,
    *matchesIn(chunk) {
      const first = firstOnGrid(chunk.address, grid);
      for (const [from, to] of printableRuns(chunk, first, unitBytes, shortestBytes)) {
        const start = chunk.address + BigInt(from);
        if (start !== open.end) yield* finish();
        open = { start: start === open.end ? open.start : start, end: chunk.address + BigInt(to) };
      }
    },
    finish,
  };
}

/** The long ones, and those at an edge, which may go on in another chunk. */
function printableRuns({ bytes, ownBytes }: Chunk, first: number, unit: number, shortest: number): [number, number][] {
  const runs: [number, number][] = [];
  const limit = Math.min(ownBytes, bytes.length - unit + 1);
  let from = first;
  let at = first;
  for (; at < limit; at += unit) {
    if (isPrintableAscii(bytes[at] ?? 0) && (unit === 1 || bytes[at + 1] === 0)) continue;
    if (at > from && (at - from >= shortest || from === first)) runs.push([from, at]);
    from = at + unit;
  }
  return at > from ? [...runs, [from, at]] : runs;
}

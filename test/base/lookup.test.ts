import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { contains } from '../../src/base/address';
import { LruCache } from '../../src/base/lru-cache';
import { lazy, memoize } from '../../src/base/memo';
import { RangeMap } from '../../src/base/range-map';
import { at, compare, lastAtOrBelow } from '../../src/base/search';

describe('RangeMap', () => {
  const address = fc.bigInt(2n ** 64n - 30n, 2n ** 64n);
  const ranges = fc.array(fc.record({ start: address, end: address }), { maxLength: 20 });

  it('finds the range that starts last among those that hold an address', () => {
    fc.assert(
      fc.property(ranges, address, (items, target) => {
        const holders = items.filter(({ start, end }) => start <= target && target < end);
        const last = holders.findLast(({ start }) => holders.every((other) => other.start <= start));
        expect(new RangeMap(items).find(target)).toBe(last);
      }),
      { numRuns: 1000 },
    );
  });

  it('finds the next range that is not empty', () => {
    fc.assert(
      fc.property(ranges, address, (items, target) => {
        const later = items.filter(({ start, end }) => start > target && end > start);
        const next = later.find(({ start }) => later.every((other) => other.start >= start));
        expect(new RangeMap(items).after(target)).toBe(next);
      }),
    );
  });
});

it('counts the start of a range in it, and not its end', () => {
  expect([1n, 2n, 3n, 4n].map((address) => contains({ start: 2n, end: 4n }, address))).toEqual([
    false,
    true,
    true,
    false,
  ]);
});

it('finds the last key at or below a target', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(20)), fc.nat(20), (values, target) => {
      const keys = values.toSorted(compare);
      expect(lastAtOrBelow(keys.length, (index) => at(keys, index), target)).toBe(
        keys.findLastIndex((key) => key <= target),
      );
    }),
  );
});

it('takes an index outside a table for a fault of ours', () => {
  expect(at([0], 0)).toBe(0);
  expect(() => at([0], 1)).toThrow(/^Internal error/);
});

describe('LruCache', () => {
  it('creates a value only if it is not among those used last', () => {
    fc.assert(
      fc.property(fc.nat(4), fc.array(fc.nat(6), { size: 'medium' }), (capacity, keys) => {
        const cache = new LruCache<number, string>(capacity);
        let recent: number[] = [];
        for (const key of keys) {
          const create = vi.fn(() => `value ${key}`);
          expect(cache.get(key, create)).toBe(`value ${key}`);
          expect(create).toHaveBeenCalledTimes(recent.includes(key) ? 0 : 1);
          recent = [key, ...recent.filter((other) => other !== key)].slice(0, capacity);
        }
      }),
    );
  });

  it('keeps nothing of a failure', () => {
    const cache = new LruCache<number, string>(1);
    expect(() => cache.get(1, () => expect.unreachable())).toThrow();
    expect(cache.get(1, () => 'later')).toBe('later');
  });
});

it('computes a lazy value at its first use only, even an undefined one', () => {
  const compute = vi.fn();
  const value = lazy(compute);
  expect(compute).not.toHaveBeenCalled();
  value();
  value();
  expect(compute).toHaveBeenCalledOnce();
});

it('computes a memoized value once for each key, even an undefined one', () => {
  const compute = vi.fn();
  ['a', 'b', 'a'].forEach(memoize(compute));
  expect(compute.mock.calls).toEqual([['a'], ['b']]);
});

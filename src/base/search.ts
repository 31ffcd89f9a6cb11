/** The last index below `count` whose key is at most `target`, or -1. Keys must not fall. */
export function lastAtOrBelow<Key extends number | bigint>(
  count: number,
  keyAt: (index: number) => Key,
  target: Key,
): number {
  let low = 0;
  let high = count;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (keyAt(middle) <= target) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The element at an index that the caller has already checked. */
export function at<T>(items: ArrayLike<T>, index: number): T {
  const item = items[index];
  if (item === undefined) throw new Error(`Internal error: index ${index} is outside a table of ${items.length}`);
  return item;
}

export function compare<Key extends number | bigint | string>(a: Key, b: Key): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

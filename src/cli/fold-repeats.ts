export type Folded<T> = { readonly item: T } | { readonly period: number; readonly repeats: number };

const LONGEST_PERIOD = 64;
const FEWEST_REPEATS = 4;

/** Shows a cycle once, followed by how many more times it comes. */
export function foldRepeats<T>(items: readonly T[], keyOf: (item: T) => string): Folded<T>[] {
  const keys = items.map(keyOf);
  const rows: Folded<T>[] = [];
  for (let start = 0; start < items.length;) {
    const cycle = cycleAt(keys, start);
    const shown = cycle?.period ?? 1;
    rows.push(...items.slice(start, start + shown).map((item) => ({ item })), ...(cycle ? [cycle] : []));
    start += shown * (1 + (cycle?.repeats ?? 0));
  }
  return rows;
}

function cycleAt(keys: readonly string[], start: number): { period: number; repeats: number } | undefined {
  for (let period = 1; period <= LONGEST_PERIOD; period++) {
    let end = start + period;
    while (end < keys.length && keys[end] === keys[end - period]) end++;
    const repeats = Math.floor((end - start) / period) - 1;
    if (repeats >= FEWEST_REPEATS) return { period, repeats };
  }
  return undefined;
}

import { hexDigits } from '../../../base/address';
import { compare } from '../../../base/search';
import type { Described } from './regions';

const UNITS = ['  B', ' kB', ' MB', ' GB', ' TB', ' PB', ' EB'];
const COLUMNS = 'RgnCount ----------- Total Size -------- %ofBusy %ofTotal';

const TABLES: readonly (readonly [title: string, groupOf: (one: Described) => string | undefined])[] = [
  ['Usage Summary', ({ usage }) => usage],
  ['Type Summary (for busy)', ({ type }) => type?.name],
  ['State Summary', ({ state }) => state.name],
  [
    'Protect Summary (for commit)',
    ({ region, protection }) => (region.state === 'committed' ? protection?.name : undefined),
  ],
];

/** As `!address` writes a number in a table: with no leading zeros, but in a 64-bit process with its backtick. */
export type ShortNumber = (value: bigint) => string;

export function shortNumbers(pointerSize: number): ShortNumber {
  return (value) =>
    pointerSize === 4 ? hexDigits(value) : `${hexDigits(value >> 32n)}\`${hexDigits(BigInt.asUintN(32, value), 8)}`;
}

export function sizeOf({ region }: Described): bigint {
  return region.end - region.start;
}

export function sizeInUnits(size: bigint): string {
  const power = Math.floor((size.toString(2).length - 1) / 10);
  return `(${(Number(size) / 1024 ** power).toFixed(3).padStart(8)}${UNITS[power] ?? ''})`;
}

export function summaryLines(all: readonly Described[], short: ShortNumber): string[] {
  const isBusy = ({ region }: Described): boolean => region.state !== 'free';
  const [total, busy] = [totalOf(all), totalOf(all.filter(isBusy))];
  const percent = (part: bigint, whole: bigint): string => `${((100 * Number(part)) / Number(whole)).toFixed(2)}%`;
  const tables = TABLES.flatMap(([title, groupOf]) => [
    `${`--- ${title} `.padEnd(34, '-')} ${COLUMNS}`,
    ...groupsOf(all, groupOf).map(({ name, members, size }) => {
      const count = String(members.length).padStart(Math.max(43 - name.length, 6));
      const shares = (members.some(isBusy) ? percent(size, busy) : '').padStart(8) + percent(size, total).padStart(9);
      return `${name}${count} ${short(size).padStart(17)} ${sizeInUnits(size)}${shares}`;
    }),
    '',
  ]);
  const largest = groupsOf(all, ({ usage }) => usage).map(({ name, members }) => {
    const one = members.reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a));
    return `${name.padEnd(35)}${short(one.region.start).padStart(17)} ${short(sizeOf(one)).padStart(17)} ${sizeInUnits(sizeOf(one))}`;
  });
  return [
    ...tables,
    '--- Largest Region by Usage ----------- Base Address -------- Region Size ----------',
    ...largest,
  ];
}

function totalOf(regions: readonly Described[]): bigint {
  return regions.reduce((sum, one) => sum + sizeOf(one), 0n);
}

/** The largest first. */
function groupsOf(
  all: readonly Described[],
  groupOf: (one: Described) => string | undefined,
): { name: string; members: Described[]; size: bigint }[] {
  const groups = new Map<string, Described[]>();
  for (const one of all) {
    const name = groupOf(one);
    if (name === undefined) continue;
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)?.push(one);
  }
  return Array.from(groups, ([name, members]) => ({ name, members, size: totalOf(members) })).sort((a, b) =>
    compare(b.size, a.size),
  );
}

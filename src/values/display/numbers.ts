import { hexDigits } from '../../base/address';
import type { EnumType } from '../../symbols/types';
import type { Format } from '../format';

/** Other radixes than ten show the bits, so a negative number has no sign in them. */
export function integerText(number: bigint, size: number, { radix, bare }: Format): string {
  const bits = BigInt.asUintN(size * 8, number);
  switch (radix) {
    case 'hex':
      return (bare ? '' : '0x') + hexDigits(bits, size * 2);
    case 'HEX':
      return (bare ? '' : '0x') + hexDigits(bits, size * 2).toUpperCase();
    case 'octal':
      return `0${bits.toString(8)}`;
    case 'binary':
      return (bare ? '' : '0b') + bits.toString(2).padStart(size * 8, '0');
    default:
      return String(number);
  }
}

/** The fewest digits that give the same number again. */
export function floatText(number: number, size: number, format: Format): string {
  if (!Number.isFinite(number)) return Number.isNaN(number) ? 'nan' : number > 0 ? 'inf' : '-inf';
  if (Object.is(number, -0)) return '-0';
  let shortest = number;
  for (let digits = 9; size <= 4 && digits > 0; digits--) {
    const rounded = Number(number.toPrecision(digits));
    if (Math.fround(rounded) === number) shortest = rounded;
  }
  return format.as === 'exponent' ? shortest.toExponential() : String(shortest);
}

export function enumText(number: bigint, type: EnumType, format: Format): string {
  const digits = integerText(number, type.size, format);
  const name = type.enumerators().find(({ value }) => value === number)?.name ?? flagNames(number, type);
  if (name === undefined) return digits;
  return format.as === 'enum name' ? name : `${name} (${digits})`;
}

/** Nothing marks an enum as flags. One that counts 0, 1, 2, 3 is not, although 3 is `1 | 2`. */
function flagNames(number: bigint, type: EnumType): string | undefined {
  const unsigned = (value: bigint): bigint => BigInt.asUintN(type.size * 8, value);
  const all = type.enumerators().map(({ name, value }) => ({ name, bits: unsigned(value) }));
  const flags = all.filter(({ bits }) => bits !== 0n && (bits & (bits - 1n)) === 0n);
  const values = new Set(all.map(({ bits }) => bits).filter((bits) => bits !== 0n));
  const counts = [...values].every((bits) => bits <= values.size);
  if (flags.length < 2 || counts || flags.length * 2 < values.size) return undefined;
  let rest = unsigned(number);
  const names: string[] = [];
  for (const { name, bits } of flags) {
    if (rest & bits) names.push(name);
    rest &= ~bits;
  }
  return names.length === 0 ? undefined : [...names, ...(rest ? [`0x${hexDigits(rest)}`] : [])].join(' | ');
}

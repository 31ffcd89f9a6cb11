import type { Cpu, CpuName, Registers } from '../../arch/cpu';
import { memoize } from '../../base/memo';
import { arrayOf, PRIMITIVE } from '../../symbols/primitive-types';
import type { Type } from '../../symbols/types';
import { extendedFloat, floatValue, integerValue, type Located, type Value } from '../value';

/** A register, or a part of one that has a name. */
interface Part {
  readonly whole: string;
  readonly offset: number;
  readonly size: number;
  readonly type?: Type;
}

type Row = readonly [string, Part];

export const OPTIMIZED_OUT: Located = { kind: 'unavailable', reason: 'optimized out' };

const X87_BYTES = 10;
const UNSIGNED = new Map<number, Type>([
  [1, PRIMITIVE.unsignedChar],
  [2, PRIMITIVE.unsignedShort],
  [4, PRIMITIVE.unsigned],
  [8, PRIMITIVE.unsignedInt64],
]);

const low = (name: string, whole: string, size: number, type?: Type): Row => [
  name,
  { whole, offset: 0, size, ...(type && { type }) },
];

function x86Parts(whole: string): Row[] {
  if (/^r\d+$/.test(whole)) return [low(`${whole}d`, whole, 4), low(`${whole}w`, whole, 2), low(`${whole}b`, whole, 1)];
  const stem = /^[er]([a-d]x|[sd]i|[sb]p)$/.exec(whole)?.[1];
  if (stem === undefined) return [];
  const high: Row[] = stem.endsWith('x') ? [[stem.replace('x', 'h'), { whole, offset: 1, size: 1 }]] : [];
  return [low(`e${stem}`, whole, 4), low(stem, whole, 2), low(`${stem.replace('x', '')}l`, whole, 1), ...high];
}

function arm64Parts(whole: string): Row[] {
  const number = { fp: '29', lr: '30' }[whole] ?? /^[xv](\d+)$/.exec(whole)?.[1];
  if (number === undefined) return [];
  if (!whole.startsWith('v')) return [low(`x${number}`, whole, 8), low(`w${number}`, whole, 4)];
  return [
    low(`q${number}`, whole, 16),
    low(`d${number}`, whole, 8, PRIMITIVE.double),
    low(`s${number}`, whole, 4, PRIMITIVE.float),
    low(`h${number}`, whole, 2, PRIMITIVE.half),
    low(`b${number}`, whole, 1),
  ];
}

const PARTS: Record<CpuName, (whole: string) => Row[]> = { x86: x86Parts, x64: x86Parts, arm64: arm64Parts };

const partsOf = memoize(
  (cpu: Cpu): ReadonlyMap<string, Part> =>
    new Map(cpu.registers.flatMap(({ name, bits }) => [low(name, name, bits / 8), ...PARTS[cpu.name](name)])),
);

/** The bytes of a register or of a named part of one; `undefined` where it was not recovered. */
export function registerBytes(name: string, registers: Registers, cpu: Cpu): Buffer | undefined {
  const part = partsOf(cpu).get(name);
  const number = part && registers.get(part.whole);
  if (!part || number === undefined) return undefined;
  const { located } = integerValue(arrayOf(PRIMITIVE.unsignedChar, part.size), number >> BigInt(8 * part.offset));
  return located.kind === 'bytes' ? located.bytes : undefined;
}

/** A vector register is an array of 32-bit lanes, and an x87 register a `double`. */
export function registerValue(name: string, registers: Registers, cpu: Cpu): Value | undefined {
  const part = partsOf(cpu).get(name);
  if (!part) return undefined;
  const bytes = registerBytes(name, registers, cpu);
  const located: Located = bytes ? { kind: 'bytes', bytes } : OPTIMIZED_OUT;
  if (part.size === X87_BYTES) {
    const number = registers.get(name);
    const value = floatValue(PRIMITIVE.double, extendedFloat(number ?? 0n));
    return number === undefined ? { ...value, located } : value;
  }
  const type = part.type ?? UNSIGNED.get(part.size) ?? arrayOf(PRIMITIVE.unsigned, part.size / 4);
  return { type, located, module: undefined };
}

import type { PointerSize } from '../../base/address';
import { InputError } from '../../base/errors';

type Binary = (left: bigint, right: bigint) => bigint | boolean;

const signed = (value: bigint): bigint => BigInt.asIntN(64, value);
const distance = (bits: bigint): bigint => (bits > 64n ? 64n : bits);

function divisor(value: bigint): bigint {
  if (value === 0n) throw new InputError('The expression divides by zero.');
  return signed(value);
}

const LEVELS: readonly (readonly (readonly [spellings: string, apply: Binary])[])[] = [
  [['or |', (a, b) => a | b]],
  [['xor ^', (a, b) => a ^ b]],
  [['and &', (a, b) => a & b]],
  [
    ['= ==', (a, b) => a === b],
    ['!=', (a, b) => a !== b],
    ['<', (a, b) => signed(a) < signed(b)],
    ['>', (a, b) => signed(a) > signed(b)],
    ['<=', (a, b) => signed(a) <= signed(b)],
    ['>=', (a, b) => signed(a) >= signed(b)],
  ],
  [
    ['<<', (a, b) => a << distance(b)],
    ['>>', (a, b) => a >> distance(b)],
    ['>>>', (a, b) => signed(a) >> distance(b)],
  ],
  [
    ['+', (a, b) => a + b],
    ['-', (a, b) => a - b],
  ],
  [
    ['*', (a, b) => a * b],
    ['/', (a, b) => signed(a) / divisor(b)],
    ['mod %', (a, b) => signed(a) % divisor(b)],
  ],
];

/** An operator of a higher level binds tighter. Operands are unsigned and have 64 bits. */
export const BINARY_OPERATORS: ReadonlyMap<string, { readonly level: number; readonly apply: Binary }> = new Map(
  LEVELS.flatMap((rows, level) =>
    rows.flatMap(([spellings, apply]) => spellings.split(' ').map((name) => [name, { level, apply }] as const)),
  ),
);

interface Reader {
  readonly pointerSize: PointerSize;
  read(address: bigint, size: number): bigint;
}

type Unary = (value: bigint, memory: Reader) => bigint | boolean;

export const UNARY_OPERATORS: ReadonlyMap<string, Unary> = new Map<string, Unary>([
  ['+', (value) => value],
  ['-', (value) => -value],
  ['not', (value) => value === 0n],
  ['hi', (value) => (value >> 16n) & 0xffffn],
  ['low', (value) => value & 0xffffn],
  ['by', (address, memory) => memory.read(address, 1)],
  ['wo', (address, memory) => memory.read(address, 2)],
  ['dwo', (address, memory) => memory.read(address, 4)],
  ['qwo', (address, memory) => memory.read(address, 8)],
  ['poi', (address, memory) => memory.read(address, memory.pointerSize)],
]);

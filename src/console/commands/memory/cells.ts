import { hexDigits, type Address } from '../../../base/address';
import type { Target } from '../../../target/target';

/** A unit of memory; `undefined` unless the dump has all its bytes. */
export type Cell = bigint | undefined;

export function advance({ cpu }: Target, address: Address, bytes: bigint | number): Address {
  return BigInt.asUintN(cpu.pointerSize * 8, address + BigInt(bytes));
}

export function cellsAt(target: Target, address: Address, size: number, count: number): Cell[] {
  return Array.from({ length: count }, (_, index) =>
    target.memory.unsigned(advance(target, address, index * size), size),
  );
}

export function hexCell(cell: Cell, size: number): string {
  const digits = cell === undefined ? '?'.repeat(size * 2) : hexDigits(cell, size * 2);
  return size === 8 ? `${digits.slice(0, 8)}\`${digits.slice(8)}` : digits;
}

/** In groups of eight bits. */
export function binaryCell(cell: Cell, size: number): string {
  return (cell?.toString(2).padStart(size * 8, '0') ?? '?'.repeat(size * 8)).replace(/.{8}(?!$)/g, '$& ');
}

export function isPrintableAscii(code: number): boolean {
  return code >= 0x20 && code < 0x7f;
}

export function asciiOf(cells: readonly Cell[]): string {
  const characterOf = (code: number): string => (isPrintableAscii(code) ? String.fromCharCode(code) : '.');
  return cells.map((cell) => (cell === undefined ? '?' : characterOf(Number(cell)))).join('');
}

export function utf16Of(cells: readonly Cell[]): string {
  const text = cells.map((cell) => (cell === undefined ? '?' : String.fromCharCode(Number(cell)))).join('');
  return text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, '.');
}

/** The `float` or `double` with these bits, as Microsoft's `%g` writes it with `digits` significant ones. */
export function floatCell(bits: bigint, size: 4 | 8, digits: number): string {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(bits);
  const number = size === 4 ? bytes.readFloatLE() : bytes.readDoubleLE();
  const sign = bytes.readInt8(size - 1) < 0 ? '-' : '';
  if (!Number.isFinite(number)) return sign + (Number.isNaN(number) ? '1.#QNAN' : '1.#INF');
  const [mantissa = '', power = ''] = Math.abs(number)
    .toExponential(digits - 1)
    .split('e');
  const trimmed = (text: string): string => text.replace(/(\.\d*?)0*$/, '$1').replace(/\.$/, '');
  if (Number(power) >= -4 && Number(power) < digits) return sign + trimmed(Math.abs(number).toPrecision(digits));
  return `${sign}${trimmed(mantissa)}e${power.charAt(0)}${power.slice(1).padStart(3, '0')}`;
}

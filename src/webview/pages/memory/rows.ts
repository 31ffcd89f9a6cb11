import { type Address, hexDigits } from '../../../base/address';
import { ADDRESS_SPACE_END, type MemoryByte } from '../../protocol';

export interface Cell {
  readonly address: Address;
  readonly isMissing: boolean;
  readonly hex: string;
  readonly character: string;
}

export interface Row {
  readonly label: string;
  readonly cells: readonly Cell[];
}

export interface Grid {
  readonly rows: number;
  readonly columns: number;
}

function cellOf(address: Address, byte: MemoryByte): Cell {
  if (byte === null) return { address, isMissing: true, hex: '??', character: '?' };
  const character = byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.';
  return { address, isMissing: false, hex: hexDigits(byte, 2), character };
}

export function rowsOf(start: Address, bytes: readonly MemoryByte[], columns: number): Row[] {
  const width = start + BigInt(bytes.length) > 1n << 32n ? 16 : 8;
  return Array.from({ length: Math.ceil(bytes.length / columns) }, (_, index) => {
    const address = start + BigInt(index * columns);
    const own = bytes.slice(index * columns, (index + 1) * columns);
    return {
      label: hexDigits(address, width),
      cells: own.map((byte, column) => cellOf(address + BigInt(column), byte)),
    };
  });
}

/** The start of the row that holds `address`, moved so that the whole grid lies in the address space. */
export function topOf(address: Address, { rows, columns }: Grid): Address {
  const last = ADDRESS_SPACE_END - BigInt(rows * columns);
  if (address < 0n) return 0n;
  return address > last ? last : address - (address % BigInt(columns));
}

import type { Cpu } from '../arch/cpu';
import type { Disassembler, Instruction } from '../arch/disassembler/instruction';
import type { Address } from '../base/address';
import type { Memory } from '../target/target';

export interface CodeView {
  readonly disassembler: Disassembler;
  readonly cpu: Cpu;
  readonly memory: Memory;
  nameOf(address: Address): string | undefined;
  /** The nearest known start of an instruction, such as that of a line or a function. */
  boundaryAtOrBefore(address: Address): Address | undefined;
}

export type Row =
  /** `guessed`: it is not certain that an instruction starts at this address. */
  | { readonly kind: 'instruction'; readonly instruction: Instruction; readonly guessed: boolean }
  /** Bytes that are no instruction, or only the first part of one. */
  | { readonly kind: 'invalid'; readonly address: Address; readonly bytes: Buffer }
  | { readonly kind: 'missing'; readonly address: Address }
  /** Padding where the address space ends. Its address is negative or too large, and only keeps the order. */
  | { readonly kind: 'outside'; readonly address: Address };

/** How one family of CPUs divides memory into rows. */
export interface RowWalker {
  after(row: Row): Row;
  before(row: Row): Row;
  /** The row at an address that the caller vouches for. */
  at(address: Address): Row;
}

export function addressOfRow(row: Row): Address {
  return row.kind === 'instruction' ? row.instruction.address : row.address;
}

/** The bytes from `address` up to the first that is missing or past the top of the address space. */
export function readCode(code: CodeView, address: Address, length: number): Buffer {
  const room = address < 0n ? 0 : Number(endOfSpace(code) - address);
  return room > 0 ? code.memory.read(address, Math.min(length, room)) : Buffer.alloc(0);
}

export function rowWithoutBytes(code: CodeView, address: Address): Row {
  return { kind: address >= 0n && address < endOfSpace(code) ? 'missing' : 'outside', address };
}

/** Naming an address may load symbols, so it is left until a row is known to be shown. */
export function decodeUnnamed(code: CodeView, bytes: Buffer, address: Address): Instruction | undefined {
  return code.disassembler.decode(bytes, address, () => undefined);
}

function endOfSpace(code: CodeView): Address {
  return code.cpu.pointerSize === 4 ? 0x1_0000_0000n : 0x1_0000_0000_0000_0000n;
}

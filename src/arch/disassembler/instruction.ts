import { hex, type Address } from '../../base/address';
import { printable } from '../../base/text';

export interface Instruction {
  readonly address: Address;
  readonly bytes: Buffer;
  /** With its prefixes, such as `rep movs`. */
  readonly mnemonic: string;
  readonly operands: string;
  /** Where a direct call or jump goes. */
  readonly target?: Address;
}

/** A name such as `game!tick+0x1c`, where the address has one. */
export type NameOf = (address: Address) => string | undefined;

export interface Disassembler {
  /** The instruction that `bytes` begin with; `undefined` if they begin with none, or with only a part of one. */
  decode(bytes: Buffer, address: Address, nameOf: NameOf): Instruction | undefined;
}

export const LONGEST_X86_INSTRUCTION = 15;
export const ARM64_INSTRUCTION_SIZE = 4;

export function addressOperand(address: Address, nameOf: NameOf): string {
  const name = nameOf(address);
  return name === undefined ? hex(address) : `${printable(name)} (${hex(address)})`;
}

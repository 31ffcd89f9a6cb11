import type { Registers } from '../../arch/cpu';
import { hex, type Address } from '../../base/address';
import { InputError } from '../../base/errors';
import type { Memory } from '../../target/target';

/** A frame's registers while its function's work is undone. What is needed and unknown throws an `InputError`. */
export class FrameState {
  /** `undefined` marks a register whose save slot is not in the dump. */
  private readonly changed = new Map<string, bigint | undefined>();

  constructor(
    private readonly callee: Registers,
    private readonly memory: Memory,
  ) {}

  get(name: string): bigint | undefined {
    return this.changed.has(name) ? this.changed.get(name) : this.callee.get(name);
  }

  need(name: string): bigint {
    const value = this.get(name);
    if (value === undefined) throw new InputError(`the value of ${name} is not known`);
    return value;
  }

  set(name: string, value: bigint | undefined): void {
    this.changed.set(name, value);
  }

  /** The address `offset` bytes from where a register points. */
  from(name: string, offset: number): Address {
    return offsetBy(this.need(name), offset);
  }

  advance(name: string, bytes: number): void {
    this.set(name, this.from(name, bytes));
  }

  restore(name: string, slot: Address, bytes: number): void {
    this.set(name, this.memory.unsigned(slot, bytes));
  }

  pointerAt(slot: Address, what: string): Address {
    const value = this.memory.unsigned(slot, 8);
    if (value === undefined) throw new InputError(`${what} at ${hex(slot)} is not in the dump`);
    return value;
  }

  known(names: readonly string[]): Registers {
    const registers = new Map<string, bigint>();
    for (const name of names) {
      const value = this.get(name);
      if (value !== undefined) registers.set(name, value);
    }
    return registers;
  }
}

export function offsetBy(address: Address, offset: number): Address {
  return BigInt.asUintN(64, address + BigInt(offset));
}

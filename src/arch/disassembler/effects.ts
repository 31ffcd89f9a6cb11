/** The address is `base + index * scale + displacement`. Registers have the names of `Cpu`. */
export interface MemoryOperand {
  readonly base: string | undefined;
  readonly index: string | undefined;
  readonly scale: bigint;
  readonly displacement: bigint;
  readonly access: 'read' | 'write';
}

/** What an instruction does that can fault. */
export interface Effects {
  /** Those whose address the general registers give. */
  readonly memory: readonly MemoryOperand[];
  /** `indirect` is a call or jump through a register or through memory, `other` any other branch. */
  readonly flow: 'next' | 'indirect' | 'return' | 'other';
  /** The first operand, if it is a register: what is loaded, called or divided by. */
  readonly register: string | undefined;
  /** The whole registers that it reads or writes. */
  readonly registers: readonly string[];
  /** For an integer division, whose divisor is `register` or else in `memory`. */
  readonly divisorSize?: number | undefined;
  readonly isPrivileged?: boolean;
  /** The extension of the instruction set that it belongs to, where not every CPU has that. */
  readonly extension?: string | undefined;
}

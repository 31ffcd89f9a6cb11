import type { PointerSize } from '../base/address';

export type CpuName = 'x86' | 'x64' | 'arm64';

/** Values by lower-case register name. A register that is absent is unknown. */
export type Registers = ReadonlyMap<string, bigint>;

export type RegisterGroup = 'general' | 'flags' | 'segment' | 'float' | 'vector';

export interface RegisterDescription {
  readonly name: string;
  readonly bits: number;
  readonly group: RegisterGroup;
  /** The bits of a flags register that have a name. */
  readonly flags?: readonly { readonly name: string; readonly bit: number }[];
}

/**
 * One CPU. The names are `eip esp ebp … eflags`, `rip rsp rbp … r15 eflags`, and `pc sp fp lr x0 … x28 cpsr`; then
 * `cs …`, `st0 …`, `xmm0 …`, `ymm0 …` and `v0 …`.
 */
export interface Cpu {
  readonly name: CpuName;
  readonly pointerSize: PointerSize;
  readonly pc: string;
  readonly sp: string;
  readonly fp: string;
  /** In the order in which views list them. */
  readonly registers: readonly RegisterDescription[];
  /** Reads a thread context. Only the parts that its flags call valid appear. Throws a `FormatError`. */
  parseContext(bytes: Buffer): Registers;
}

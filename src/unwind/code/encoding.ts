import type { PointerSize } from '../../base/address';

// The unwinders need a handful of x86 and x64 encodings on every first stack. The full decoder takes 0.1 s to load.

const X86_REGISTERS = ['eax', 'ecx', 'edx', 'ebx', 'esp', 'ebp', 'esi', 'edi'];
const X64_REGISTERS = 'rax rcx rdx rbx rsp rbp rsi rdi r8 r9 r10 r11 r12 r13 r14 r15'.split(' ');

export const AX = 0;
export const SP = 4;
export const BP = 5;

export function registerNames(pointerSize: PointerSize): readonly string[] {
  return pointerSize === 4 ? X86_REGISTERS : X64_REGISTERS;
}

/** A ModRM byte with what follows it. */
export interface Operands {
  readonly reg: number;
  /** The other operand. A memory operand with an index or without a base register has no `base`. */
  readonly rm:
    | { readonly kind: 'register'; readonly register: number }
    | { readonly kind: 'memory'; readonly base: number | undefined; readonly displacement: number };
  /** The offset past the operands. */
  readonly end: number;
}

export function readOperands(code: Buffer, offset: number, rex: number): Operands | undefined {
  const modrm = code[offset];
  if (modrm === undefined) return undefined;
  const mod = modrm >> 6;
  const reg = ((modrm >> 3) & 7) | ((rex & 4) << 1);
  const extend = (rex & 1) << 3;
  if (mod === 3) return { reg, rm: { kind: 'register', register: (modrm & 7) | extend }, end: offset + 1 };
  const sib = (modrm & 7) === 4 ? (code[offset + 1] ?? 0) : undefined;
  const start = offset + (sib === undefined ? 1 : 2);
  const low = (sib ?? modrm) & 7;
  const baseless = mod === 0 && low === 5;
  const indexed = sib !== undefined && (((sib >> 3) & 7) !== 4 || (rex & 2) !== 0);
  const size = mod === 1 ? 1 : mod === 2 || baseless ? 4 : 0;
  if (start + size > code.length) return undefined;
  const displacement = size === 0 ? 0 : code.readIntLE(start, size);
  const base = baseless || indexed ? undefined : low | extend;
  return { reg, rm: { kind: 'memory', base, displacement }, end: start + size };
}

/** The REX prefix at `offset`, or 0. */
export function rexAt(code: Buffer, offset: number, pointerSize: PointerSize): number {
  const byte = code[offset] ?? 0;
  return pointerSize === 8 && (byte & 0xf0) === 0x40 ? byte : 0;
}

/** `add`, `sub`, `and` and their kin with a register and a constant; the opcode is at `offset`. */
export function readArithmetic(
  code: Buffer,
  offset: number,
  rex: number,
): { operation: number; register: number; constant: number; end: number } | undefined {
  const size = code[offset] === 0x83 ? 1 : code[offset] === 0x81 ? 4 : 0;
  const operands = size === 0 ? undefined : readOperands(code, offset + 1, rex);
  if (operands?.rm.kind !== 'register' || operands.end + size > code.length) return undefined;
  const constant = code.readIntLE(operands.end, size);
  return { operation: operands.reg & 7, register: operands.rm.register, constant, end: operands.end + size };
}

export const ADD = 0;
export const SUB = 5;

import type { Rva } from '../../base/address';
import { FormatError } from '../../base/errors';
import { Reader } from '../../base/reader';
import { at } from '../../base/search';
import { X64_REGISTERS, type X64Operation, type X64Record } from '../../formats/pe/unwind-x64';

/** More than a stack adjustment, a pop of every register and a jump take. */
export const LONGEST_EPILOG_BYTES = 64;

/** What is left of an epilog. */
export interface Epilog {
  /** It starts by pointing rsp here. */
  readonly release: { readonly register: string; readonly offset: number } | undefined;
  /** The prolog's operations that it then undoes. */
  readonly operations: readonly X64Operation[];
}

export interface EpilogSite {
  readonly rva: Rva;
  readonly code: Buffer;
  readonly frameRegister: string | undefined;
  readonly isTailCallTarget: (target: Rva) => boolean;
}

/** Version 2 records list their epilogs, which pop in the prolog's reverse order, so the code is not needed. */
export function listedEpilogAt(records: readonly X64Record[], rva: Rva): Epilog | 'none' {
  const { epilogs, end } = at(records, 0);
  const start = epilogs?.fromEnd.map((back) => end - back).find((from) => rva >= from && rva < from + epilogs.bytes);
  if (start === undefined) return 'none';
  const codes = records.flatMap((record) => record.codes);
  const firstPop = codes.findIndex(({ kind }) => kind === 'push' || kind === 'machine-frame');
  const operations: X64Operation[] = [];
  let next = start;
  for (const code of firstPop < 0 ? [] : codes.slice(firstPop)) {
    // An allocation of 8 bytes ahead of the pushes is pushed flags, which a pop of one byte drops.
    const isPop = code.kind === 'push' || (code.kind === 'allocate' && code.bytes === 8);
    if (code.kind === 'machine-frame' || (isPop && next >= rva)) operations.push(code);
    if (isPop) next += code.kind === 'push' && X64_REGISTERS.indexOf(code.register) >= 8 ? 2 : 1;
  }
  return { release: undefined, operations };
}

/** The ABI allows an epilog only this form: an `add` or `lea` to rsp, pops, and a return or a jump. */
export function decodeEpilog(site: EpilogSite): Epilog | 'none' | 'unknown' {
  try {
    return readEpilog(new Reader(site.code, 'the code'), site);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return 'unknown';
  }
}

const REX_W = 8;
const REX_B = 1;
const RSP = 4;

function readEpilog(code: Reader, site: EpilogSite): Epilog | 'none' {
  let { rex, opcode } = readOpcode(code);
  let release: Epilog['release'];
  if (rex & REX_W && (opcode === 0x81 || opcode === 0x83 || opcode === 0x8d)) {
    release = opcode === 0x8d ? readLea(code, rex, site.frameRegister) : readAdd(code, rex, opcode);
    if (!release) return 'none';
    ({ rex, opcode } = readOpcode(code));
  }
  const operations: X64Operation[] = [];
  while ((opcode & 0xf8) === 0x58) {
    operations.push({ kind: 'push', register: registerOf(opcode, rex) });
    ({ rex, opcode } = readOpcode(code));
  }
  const isIretq = opcode === 0xcf && rex & REX_W;
  if (isIretq) operations.push({ kind: 'machine-frame', errorCodeBytes: 0 });
  return isIretq || leavesFunction(code, rex, opcode, site) ? { release, operations } : 'none';
}

function readOpcode(code: Reader): { rex: number; opcode: number } {
  let byte = code.u8();
  // `rep ret`, `bnd ret` and `bnd jmp`.
  if (byte === 0xf2 || byte === 0xf3) byte = code.u8();
  return (byte & 0xf0) === 0x40 ? { rex: byte & 15, opcode: code.u8() } : { rex: 0, opcode: byte };
}

function registerOf(lowBits: number, rex: number): string {
  return at(X64_REGISTERS, (lowBits & 7) + (rex & REX_B) * 8);
}

function readAdd(code: Reader, rex: number, opcode: number): Epilog['release'] {
  if (rex !== REX_W || code.u8() !== 0xc4) return undefined;
  return { register: 'rsp', offset: opcode === 0x83 ? code.i8() : code.i32() };
}

function readLea(code: Reader, rex: number, frameRegister: string | undefined): Epilog['release'] {
  const modrm = code.u8();
  const mode = modrm >> 6;
  const register = registerOf(modrm, rex);
  if ((rex & ~REX_B) !== REX_W || ((modrm >> 3) & 7) !== RSP || register !== frameRegister) return undefined;
  // r12 as a base takes an index byte that names no index.
  if ((mode !== 1 && mode !== 2) || (register === 'r12' && code.u8() !== 0x24)) return undefined;
  return { register, offset: mode === 1 ? code.i8() : code.i32() };
}

function leavesFunction(code: Reader, rex: number, opcode: number, site: EpilogSite): boolean {
  if (opcode === 0xc3 || opcode === 0xc2) return true;
  if (opcode === 0xe9 || opcode === 0xeb) {
    const distance = opcode === 0xeb ? code.i8() : code.i32();
    return site.isTailCallTarget(site.rva + code.offset + distance);
  }
  if (opcode !== 0xff) return false;
  // Compilers mark an indirect tail call with a needless REX.W, which tells it from the jump of a switch.
  const modrm = code.u8();
  return modrm === 0x25 || ((rex & REX_W) !== 0 && (modrm & 0x38) === 0x20);
}

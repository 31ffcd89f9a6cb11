import type { Address, AddressRange } from '../../base/address';
import type { Target } from '../../target/target';
import { readOperands } from './encoding';

/** What the instruction before an address is. */
export type CallSite =
  { readonly kind: 'not in the dump' | 'no call' | 'indirect' } | { readonly kind: 'direct'; readonly target: Address };

const LONGEST_CALL = 7;
const LARGEST_SEARCHED_FUNCTION = 1n << 16n;

export function callBefore(target: Target, address: Address): CallSite {
  const length = target.cpu.name === 'arm64' ? 4 : LONGEST_CALL;
  const code = target.memory.read(address - BigInt(length), length);
  if (code.length < length) return { kind: 'not in the dump' };
  return target.cpu.name === 'arm64' ? arm64Call(code.readUInt32LE(), address) : x86Call(target, code, address);
}

function arm64Call(word: number, address: Address): CallSite {
  if (word >>> 26 === 0b100101) return { kind: 'direct', target: address - 4n + BigInt((word << 6) >> 4) };
  // BLR, and its forms that authenticate the pointer.
  return (word & 0xfefff000) >>> 0 === 0xd63f0000 ? { kind: 'indirect' } : { kind: 'no call' };
}

function x86Call(target: Target, code: Buffer, address: Address): CallSite {
  const callee = BigInt.asUintN(target.cpu.pointerSize * 8, address + BigInt(code.readInt32LE(3)));
  if (code[2] === 0xe8 && target.moduleAt(callee) === target.moduleAt(address)) {
    return { kind: 'direct', target: callee };
  }
  for (let start = 0; start < LONGEST_CALL - 1; start++) {
    const operands = code[start] === 0xff ? readOperands(code, start + 1, 0) : undefined;
    if (operands?.end === LONGEST_CALL && (operands.reg === 2 || operands.reg === 3)) return { kind: 'indirect' };
  }
  // Code made at run time, and Windows' rewritten import calls, call across modules directly.
  return code[2] === 0xe8 ? { kind: 'direct', target: callee } : { kind: 'no call' };
}

/** Where the incremental linker's thunk at `address` leads; `address` itself if there is none. */
export function pastThunk(target: Target, address: Address): Address {
  const code = target.cpu.name === 'arm64' ? undefined : target.memory.read(address, 5);
  return code?.length === 5 && code[0] === 0xe9 ? address + 5n + BigInt(code.readInt32LE(1)) : address;
}

/**
 * Whether a function may end by jumping to another, which then returns in its place. The bytes are not decoded, so
 * this errs toward yes.
 */
export function mayTailCall(target: Target, from: AddressRange): boolean {
  const size = from.end - from.start;
  if (target.cpu.name === 'arm64' || size > LARGEST_SEARCHED_FUNCTION) return true;
  const code = target.memory.read(from.start, Number(size));
  if (code.length < size) return true;
  const leaves = (end: number, distance: number): boolean => {
    const offset = end + distance;
    return (offset < 0 || offset >= code.length) && target.moduleAt(from.start + BigInt(offset)) !== undefined;
  };
  return code.some((byte, index) => {
    const next = code[index + 1] ?? 0;
    if (byte === 0xff) return (next & 0x38) === 0x20;
    if (byte === 0xeb) return leaves(index + 2, (next << 24) >> 24);
    const isJump = byte === 0xe9 || ((byte & 0xf0) === 0x80 && code[index - 1] === 0x0f);
    return isJump && index + 5 <= code.length && leaves(index + 5, code.readInt32LE(index + 1));
  });
}

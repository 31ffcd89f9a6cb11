import type { Address } from '../../base/address';
import type { GlobalSymbol } from '../../symbols/debug-info';
import { PRIMITIVE } from '../../symbols/primitive-types';
import type { Module, Thread } from '../../target/target';
import type { Process } from '../process';
import { integerValue, wrapAddress, type Located, type Value } from '../value';

/** Places in a TEB, in pointers. */
const TEB_SLOTS = { threadLocalBlocks: 11, lastError: 13 };
const LARGEST_CONSTANT = 16;

export const MISMATCHED = 'the symbols are from another build';

/** `undefined` for a typedef. */
export function globalValue(
  symbol: GlobalSymbol,
  module: Module,
  thread: Thread | undefined,
  process: Process,
): Value | undefined {
  const value = valueOf(symbol, module, thread, process);
  return value && process.isMismatched(module) ? { ...value, doubt: MISMATCHED } : value;
}

function valueOf(
  symbol: GlobalSymbol,
  module: Module,
  thread: Thread | undefined,
  process: Process,
): Value | undefined {
  const { type } = symbol;
  switch (symbol.kind) {
    case 'typedef':
      return undefined;
    case 'constant':
      if (type.size > LARGEST_CONSTANT)
        return { type, located: { kind: 'unavailable', reason: 'optimized out' }, module };
      return integerValue(type, symbol.value, module);
    case 'thread-local':
      return { type, located: at(threadLocalBlock(module, thread, process), symbol.offset, process), module };
    default:
      return { type, located: at(module.start, symbol.rva, process), module };
  }
}

/** What `GetLastError` would give. */
export function lastError(thread: Thread | undefined, process: Process): Value {
  const offset = TEB_SLOTS.lastError * process.target.cpu.pointerSize;
  return { type: PRIMITIVE.unsignedLong, located: at(tebOf(thread, process), offset, process), module: undefined };
}

function at(base: Address | undefined, offset: number, process: Process): Located {
  if (!base) return { kind: 'unavailable', reason: 'not in the dump' };
  return { kind: 'memory', address: wrapAddress(base + BigInt(offset), process) };
}

function tebOf(thread: Thread | undefined, { target }: Process): Address | undefined {
  return target.system.family === 'windows' ? thread?.teb : undefined;
}

function threadLocalBlock(module: Module, thread: Thread | undefined, process: Process): Address | undefined {
  const { memory, cpu } = process.target;
  const pointerAt = (base: Address | undefined, slot: number): Address | undefined =>
    base
      ? memory.dumped.unsigned(wrapAddress(base + BigInt(slot * cpu.pointerSize), process), cpu.pointerSize)
      : undefined;
  const rva = process.debugInfoOf(module)?.tlsIndexRva();
  const stored = rva === undefined ? undefined : memory.dumped.unsigned(module.start + BigInt(rva), 4);
  // The loader numbers the program first.
  const index = stored ?? (module.index === 0 ? 0n : undefined);
  if (index === undefined) return undefined;
  return pointerAt(pointerAt(tebOf(thread, process), TEB_SLOTS.threadLocalBlocks), Number(index));
}

import type { Registers } from '../../arch/cpu';
import type { Address, Rva } from '../../base/address';
import { InputError } from '../../base/errors';
import { LruCache } from '../../base/lru-cache';
import type { FunctionTable } from '../../symbols/module-symbols';
import type { Memory } from '../../target/target';

/**
 * `interrupted`: the pc may be anywhere, in a prolog or an epilog too.
 * `return-address`: the pc follows a call, which may be its function's last instruction.
 */
export type PcPosition = 'interrupted' | 'return-address';

export interface PdataInput {
  readonly table: FunctionTable;
  readonly base: Address;
  readonly memory: Memory;
  readonly registers: Registers;
  readonly position: PcPosition;
}

export type PdataStep =
  | {
      readonly kind: 'caller';
      /** The pc, the stack pointer, and those callee-saved registers that are known. */
      readonly registers: Registers;
      readonly position: PcPosition;
      /** The code at the pc is not to be had, so an epilog, in which this answer is wrong, could not be ruled out. */
      readonly uncertain?: true;
    }
  /** The table is readable there and has no record: a leaf. */
  | { readonly kind: 'no-entry' }
  | { readonly kind: 'failed'; readonly reason: string };

const CACHED_ADDRESSES = 4096;

export function orFailed(step: () => PdataStep): PdataStep {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { kind: 'failed', reason: error.problem };
  }
}

/** A deep stack repeats a few addresses, so each is searched for and decoded once. */
export function cachedPerTable<T>(find: (table: FunctionTable, rva: Rva) => T): (table: FunctionTable, rva: Rva) => T {
  const caches = new WeakMap<FunctionTable, LruCache<Rva, T>>();
  return (table, rva) => {
    let cache = caches.get(table);
    if (!cache) caches.set(table, (cache = new LruCache(CACHED_ADDRESSES)));
    return cache.get(rva, () => find(table, rva));
  };
}

export function rvaOf(pc: Address, base: Address): Rva {
  const rva = Number(pc - base);
  if (rva < 0 || rva >= 2 ** 32) throw new InputError('the instruction lies outside the module');
  return rva;
}

/** An address inside the instruction that the frame is executing. */
export function ownInstruction(rva: Rva, position: PcPosition): Rva {
  return position === 'return-address' ? rva - 1 : rva;
}

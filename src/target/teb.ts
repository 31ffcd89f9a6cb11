import type { Address } from '../base/address';
import { Structure } from './structure';
import type { Target } from './target';

const POINTERS = {
  exceptionList: [0x00, 0x00],
  stackBase: [0x04, 0x08],
  stackLimit: [0x08, 0x10],
  subSystemTib: [0x0c, 0x18],
  fiberData: [0x10, 0x20],
  arbitraryUserPointer: [0x14, 0x28],
  self: [0x18, 0x30],
  environmentPointer: [0x1c, 0x38],
  processId: [0x20, 0x40],
  threadId: [0x24, 0x48],
  rpcHandle: [0x28, 0x50],
  tlsStorage: [0x2c, 0x58],
  peb: [0x30, 0x60],
} as const;

const NUMBERS = {
  lastError: [0x34, 0x68],
  ownedLocks: [0x38, 0x6c],
  lastStatus: [0xbf4, 0x1250],
  hardErrorMode: [0xf28, 0x16b0],
} as const;

export type TebPointer = keyof typeof POINTERS;

/** A thread's environment block. A field that is not in the dump is `undefined`. */
export interface Teb {
  pointer(name: TebPointer): Address | undefined;
  number(name: keyof typeof NUMBERS): number | undefined;
}

export function tebAt(target: Target, address: Address): Teb {
  const teb = new Structure(target, address);
  return { pointer: (name) => teb.pointer(POINTERS[name]), number: (name) => teb.integer(NUMBERS[name], 4) };
}

/** From the first TEB that is in the dump and sound. */
export function pebAddressOf(target: Target): Address | undefined {
  for (const thread of target.threads) {
    const teb = tebAt(target, thread.teb);
    const peb = teb.pointer('self') === thread.teb ? teb.pointer('peb') : undefined;
    if (peb) return peb;
  }
  return undefined;
}

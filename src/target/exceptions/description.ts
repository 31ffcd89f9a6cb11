import type { Cpu } from '../../arch/cpu';
import { hex, type Address } from '../../base/address';
import type { Exception } from '../target';

export interface ExceptionDescription {
  /** Such as `EXCEPTION_ACCESS_VIOLATION` or `SIGSEGV`. */
  readonly name: string;
  /** Such as `0xc0000005` or `SIGSEGV / SEGV_MAPERR`. */
  readonly code: string;
  /** One plain sentence. */
  readonly summary: string;
}

export type Describer = (exception: Exception, cpu: Cpu) => ExceptionDescription;

/** Codes with their names and their meanings in words. */
export type CodeTable = Readonly<Record<number, readonly [name: string, meaning: string]>>;

export const DUMP_REQUESTED = 'The program asked for this dump; it did not crash';

export function addressText(address: Address, cpu: Cpu): string {
  return hex(address, cpu.pointerSize * 2);
}

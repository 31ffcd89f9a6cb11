import { hexDigits, type Address } from '../base/address';
import type { Session } from '../session/session';

/** As WinDbg writes an address: a 64-bit one has a backtick in the middle. */
export function formatPointer(session: Session, address: Address): string {
  const digits = hexDigits(address, session.target.cpu.pointerSize * 2);
  return digits.length > 8 ? `${digits.slice(0, -8)}\`${digits.slice(-8)}` : digits;
}

export function pointerWidth(session: Session): number {
  return formatPointer(session, 0n).length;
}

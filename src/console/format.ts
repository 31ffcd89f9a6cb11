import { hexDigits, type Address } from '../base/address';
import type { Session } from '../session/session';

const DAY_MILLISECONDS = 86_400_000;

/** As WinDbg writes an address: a 64-bit one has a backtick in the middle. */
export function formatPointer(session: Session, address: Address): string {
  const digits = hexDigits(address, session.target.cpu.pointerSize * 2);
  return digits.length > 8 ? `${digits.slice(0, -8)}\`${digits.slice(-8)}` : digits;
}

export function pointerWidth(session: Session): number {
  return formatPointer(session, 0n).length;
}

/** Question marks for a value that is not known. */
export function formatWord(session: Session, value: bigint | undefined): string {
  return value === undefined ? formatPointer(session, 0n).replaceAll('0', '?') : formatPointer(session, value);
}

/** Always UTC, so that a transcript reads the same anywhere. `day` has two digits. */
export function dateParts(time: Date): Record<'weekday' | 'day' | 'month' | 'year' | 'clock', string> {
  const [weekday = '', day = '', month = '', year = '', clock = ''] = time.toUTCString().split(/,? /);
  return { weekday, day, month, year, clock };
}

/** `Sat Jun 28 17:58:42 2003`, as C's `asctime` writes it, with `fraction` after the seconds. */
export function formatDate(time: Date, fraction = ''): string {
  const { weekday, day, month, year, clock } = dateParts(time);
  return `${weekday} ${month} ${day.replace(/^0/, ' ')} ${clock}${fraction} ${year}`;
}

/** `Sat Jun 28 17:58:42.131 2003 (UTC + 0:00)` */
export function formatTime(time: Date): string {
  if (Number.isNaN(time.getTime())) return '?';
  return `${formatDate(time, `.${String(time.getUTCMilliseconds()).padStart(3, '0')}`)} (UTC + 0:00)`;
}

/** `0 days 0:00:02.109` */
export function formatDuration(milliseconds: number): string {
  const clock = new Date(milliseconds % DAY_MILLISECONDS).toISOString().slice(11, -1).replace(/^0/, '');
  return `${Math.floor(milliseconds / DAY_MILLISECONDS)} days ${clock}`;
}

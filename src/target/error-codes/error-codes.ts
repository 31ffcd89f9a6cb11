import { WINDOWS_CODES } from '../exceptions/windows-codes';
import messages from './messages.txt?raw' with { type: 'text' };
import moreNames from './more-names.txt?raw' with { type: 'text' };
import names from './names.txt?raw' with { type: 'text' };
import { VISUAL_BASIC_ERRORS } from './visual-basic';

export type ErrorKind = 'Win32' | 'Winsock' | 'WinInet' | 'WinHTTP' | 'HRESULT' | 'NTSTATUS' | 'Visual Basic';

/** One thing that a number may mean. */
export interface ErrorMeaning {
  readonly kind: ErrorKind;
  readonly name: string;
  /** A sentence without its full stop. */
  readonly message: string;
}

/** These share the numbers of `GetLastError`. */
const LAST_ERROR_KINDS = ['Win32', 'Winsock', 'WinInet', 'WinHTTP'] as const;
const FAILED_WIN32 = 0x8007;
const STATUS_OF_WIN32 = 0xc007;
const FAILED_CONTROL = 0x800a;
const FROM_NTSTATUS = 0x10000000;

/** Every meaning of an unsigned 32-bit number, the likeliest first. */
export function meaningsOf(code: number): ErrorMeaning[] {
  const [high, low] = [code >>> 16, code & 0xffff];
  if (high === 0) {
    const found = [...lastErrorMeanings(code), ...visualBasicMeanings(code)];
    return found.length > 0 ? found : statusMeanings(code);
  }
  const found = [...hresultMeanings(code), ...statusMeanings(code)];
  return high === FAILED_CONTROL ? [...found, ...visualBasicMeanings(low)] : found;
}

export function lastErrorMeanings(code: number): ErrorMeaning[] {
  return LAST_ERROR_KINDS.flatMap((kind) => listed(kind, code));
}

export function statusMeanings(code: number): ErrorMeaning[] {
  if (code >>> 16 === STATUS_OF_WIN32)
    return wrapped('NTSTATUS', 'NTSTATUS_FROM_WIN32', lastErrorMeanings(code & 0xffff));
  const exception = code === 0 ? undefined : WINDOWS_CODES[code];
  const [status] = listed('NTSTATUS', code);
  if (!exception) return status ? [status] : [];
  const kind = exception[0].startsWith('COR_E_') ? 'HRESULT' : 'NTSTATUS';
  return [{ kind, name: status?.name ?? exception[0], message: exception[1] }];
}

export function hresultMeanings(code: number): ErrorMeaning[] {
  const own = listed('HRESULT', code);
  if (own.length > 0) return own;
  if (code >>> 16 === FAILED_WIN32) return wrapped('HRESULT', 'HRESULT_FROM_WIN32', lastErrorMeanings(code & 0xffff));
  const isFailedStatus = code >>> 31 === 1 && (code & FROM_NTSTATUS) !== 0;
  return isFailedStatus ? wrapped('HRESULT', 'HRESULT_FROM_NT', listed('NTSTATUS', code - FROM_NTSTATUS)) : [];
}

function wrapped(kind: ErrorKind, macro: string, inner: readonly ErrorMeaning[]): ErrorMeaning[] {
  return inner.map(({ name, message }) => ({ kind, name: `${macro}(${name})`, message }));
}

function visualBasicMeanings(number: number): ErrorMeaning[] {
  const message = VISUAL_BASIC_ERRORS[number];
  return message === undefined ? [] : [{ kind: 'Visual Basic', name: `run-time error ${number}`, message }];
}

function listed(kind: ErrorKind, code: number): ErrorMeaning[] {
  const key = `${kind} ${code.toString(16)}`;
  const name = restOfLine(moreNames, key) ?? restOfLine(names, key);
  return name === undefined ? [] : [{ kind, name, message: restOfLine(messages, name) ?? inWords(name) }];
}

/** The tables stay text and are searched as such, so that they cost nothing at start-up. */
function restOfLine(table: string, key: string): string | undefined {
  const start = table.indexOf(`\n${key} `);
  return start < 0 ? undefined : table.slice(start + key.length + 2, table.indexOf('\n', start + 1)).trimEnd();
}

function inWords(name: string): string {
  const words = name.replace(/^(?:ERROR_(?:INTERNET_|WINHTTP_)?|STATUS_|WSA_?|(?:\w+?_)?[ESX]_)/, '');
  return words.charAt(0) + words.slice(1).replaceAll('_', ' ').toLowerCase();
}

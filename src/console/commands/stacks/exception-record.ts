import { hex, hexDigits, type Address } from '../../../base/address';
import { InputError } from '../../../base/errors';
import { symbolicName } from '../../../session/code-location';
import type { Session } from '../../../session/session';
import { fastFailOf } from '../../../target/exceptions/fast-fail';
import { WINDOWS_CODES } from '../../../target/exceptions/windows-codes';
import type { Exception } from '../../../target/target';
import type { Command } from '../../command';
import { formatPointer } from '../../format';
import { Arguments } from '../../masm/arguments';
import { MissingData } from '../../missing-data';

type ExceptionRecord = Omit<Exception, 'thread' | 'context'>;

const MOST_PARAMETERS = 15n;
const ACCESS_VIOLATION = 0xc0000005;
const IN_PAGE_ERROR = 0xc0000006;
const FAST_FAIL = 0xc0000409;

/** Scripts search for WinDbg's words, where those differ from ours. */
const WINDBG_TITLES: Readonly<Record<number, string>> = {
  0x80000003: 'Break instruction exception',
  0x80000004: 'Single step exception',
  [IN_PAGE_ERROR]: 'In-page I/O error',
  0xc0000008: 'Invalid handle',
  0xc000001d: 'Illegal instruction',
  0xc0000094: 'Integer divide-by-zero',
  0xc00000fd: 'Stack overflow',
  [FAST_FAIL]: 'Security check failure or stack buffer overrun',
  0xe0434352: 'CLR exception',
  0xe06d7363: 'C++ EH exception',
};

const ATTEMPTS: Readonly<Record<number, string>> = { 0: 'read from', 1: 'write to', 8: 'execute non-executable' };

export const showExceptionRecord: Command = {
  names: ['.exr'],
  usage: '.exr -1 | ADDRESS',
  summary: "Show the dump's exception record, or the one at an address",
  async run(invocation) {
    const { session, print } = invocation;
    if (invocation.args === '')
      throw new InputError('.exr needs an address.', "Write .exr -1 for the dump's exception.");
    const args = await Arguments.of(invocation);
    const address = args.expression();
    args.end();
    const record = isMinusOne(session, address) ? session.target.exception : recordAt(session, address);
    if (!record) throw new InputError('This dump has no exception.', 'Type ~*k to see what its threads were doing.');
    for (const line of recordLines(session, record)) print(line);
  },
};

export const lastEvent: Command = {
  names: ['.lastevent'],
  usage: '.lastevent',
  summary: 'Show the exception in one line',
  run({ args, session, print }) {
    if (args !== '') throw new InputError('.lastevent takes no arguments.');
    const { exception, process } = session.target;
    if (!exception) {
      print('Last event: <no event>');
      return;
    }
    const ids = `${process.id === undefined ? '?' : hexDigits(process.id)}.${hexDigits(exception.thread.id)}`;
    const title = titleOf(session, exception) ?? 'Unknown exception';
    print(`Last event: ${ids}: ${title} - code ${hexDigits(exception.code, 8)} (first/second chance not available)`);
  },
};

export function isMinusOne(session: Session, value: bigint): boolean {
  return BigInt.asIntN(session.target.cpu.pointerSize * 8, value) === -1n;
}

function recordAt(session: Session, address: Address): ExceptionRecord {
  const { cpu, memory, system } = session.target;
  if (system.family !== 'windows')
    throw new InputError('Only Windows keeps exception records in memory.', 'Write .exr -1.');
  const place = formatPointer(session, address);
  const read = (offset: number, size: number): bigint => {
    const value = memory.unsigned(address + BigInt(offset), size);
    if (value === undefined) throw new MissingData(`The exception record at ${place}`, 'memory outside the stacks');
    return value;
  };
  const word = (index: number): bigint => read(8 + index * cpu.pointerSize, cpu.pointerSize);
  const count = BigInt.asUintN(32, word(2));
  if (count > MOST_PARAMETERS) {
    throw new InputError(`There is no exception record at ${place}: it would have ${count} parameters.`);
  }
  return {
    code: Number(read(0, 4)),
    flags: Number(read(4, 4)),
    nestedRecord: word(0),
    address: word(1),
    parameters: Array.from({ length: Number(count) }, (_, index) => word(3 + index)),
  };
}

function titleOf(session: Session, { code }: ExceptionRecord): string | undefined {
  if (session.target.system.family !== 'windows') return session.exception?.code;
  return WINDBG_TITLES[code] ?? WINDOWS_CODES[code]?.[1];
}

function recordLines(session: Session, record: ExceptionRecord): string[] {
  const { code, flags, address, parameters, nestedRecord } = record;
  const word = (value: bigint): string => hexDigits(value, session.target.cpu.pointerSize * 2);
  const aside = (text: string | undefined): string => (text === undefined ? '' : ` (${text})`);
  const site = siteOf(session, address)?.replace(/(?<=\+0x)[\da-f]+$/, (digits) => word(BigInt(`0x${digits}`)));
  const fields: (readonly [string, string])[] = [
    ['ExceptionAddress', word(address) + aside(site)],
    ['ExceptionCode', hexDigits(code, 8) + aside(titleOf(session, record))],
    ['ExceptionFlags', hexDigits(flags, 8)],
    ['NumberParameters', String(parameters.length)],
  ];
  const lines = [
    ...fields.map(([label, text]) => `${label.padStart(16)}: ${text}`),
    ...parameters.map((value, index) => `   Parameter[${index}]: ${word(value)}`),
  ];
  if (session.target.system.family !== 'windows') return [...lines, session.exception?.summary ?? ''];
  const nested = nestedRecord ? [`(It has a nested record: .exr ${word(nestedRecord)})`] : [];
  return [...lines, ...meaningOf(session, record, word), ...nested];
}

/** The nearest export may be another function, and elsewhere than on Windows the address may be one of data. */
function siteOf(session: Session, address: Address): string | undefined {
  const location = session.locate(address);
  const isCertain = session.target.system.family === 'windows' && location.symbol?.kind !== 'export';
  return isCertain ? symbolicName(location) : session.nameAt(address);
}

function meaningOf(session: Session, { code, parameters }: ExceptionRecord, word: (value: bigint) => string): string[] {
  const [kind, address, status] = parameters;
  if (kind === undefined) return [];
  if (code === FAST_FAIL) return [`Subcode: ${hex(kind)} ${fastFailOf(kind)?.name ?? '(unknown subcode)'}`];
  if (address === undefined) return [];
  if (code === IN_PAGE_ERROR && status !== undefined) {
    return [
      `Inpage operation failed at ${word(address)}, due to I/O error ${hexDigits(BigInt.asUintN(32, status), 8)}`,
    ];
  }
  const attempt = ATTEMPTS[Number(kind)];
  if (code !== ACCESS_VIOLATION || attempt === undefined) return [];
  const isUnknown = kind === 0n && session.target.cpu.name !== 'arm64' && isMinusOne(session, address);
  return [
    `Attempt to ${attempt} address ${word(address)}`,
    ...(isUnknown ? ['(Windows also reports this for any access to a non-canonical or misaligned address.)'] : []),
  ];
}

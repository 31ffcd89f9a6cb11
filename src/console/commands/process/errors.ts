import { hex } from '../../../base/address';
import { InputError } from '../../../base/errors';
import { lastErrorMeanings, meaningsOf, statusMeanings } from '../../../target/error-codes/error-codes';
import type { ErrorMeaning } from '../../../target/error-codes/error-codes';
import type { Target, Thread } from '../../../target/target';
import { tebAt } from '../../../target/teb';
import type { Command } from '../../command';
import { Arguments } from '../../masm/arguments';
import { MissingData } from '../../missing-data';
import { requireWindows } from './windows';

export const errorCode: Command = {
  names: ['!error'],
  usage: '!error CODE [1]',
  summary: 'Explain a Win32, NTSTATUS (forced by 1), HRESULT, Winsock, WinInet, WinHTTP or Visual Basic error',
  async run(invocation) {
    const args = await Arguments.of(invocation);
    const number = args.expression();
    const isStatus = Boolean(args.optionalExpression());
    args.end();
    const upper = BigInt.asUintN(32, number >> 32n);
    if (upper !== 0n && upper !== 0xffffffffn) {
      throw new InputError(
        `${hex(number)} is too large for an error code.`,
        'Numbers are hex here. Put 0n before a decimal one.',
      );
    }
    const code = Number(BigInt.asUintN(32, number));
    for (const text of explained(code, isStatus ? statusMeanings(code) : meaningsOf(code))) {
      invocation.print(`Error code: ${text}`);
    }
    // Logs give these codes in decimal, and 12007 typed as it stands is 0x12007.
    const decimal = /^\d{2,5}$/.test(invocation.args) ? meaningsOf(Number(invocation.args))[0] : undefined;
    if (decimal) invocation.print(`Numbers are hex here. For ${decimal.name}, type !error 0n${invocation.args}`);
  },
};

export const lastError: Command = {
  names: ['!gle'],
  usage: '!gle [-all]',
  summary: 'Show the last error and the last status of the thread, or of all threads',
  async run(invocation) {
    requireWindows(invocation);
    const { args, session, position, print, turn } = invocation;
    const { target } = session;
    if (!/^([-/]all)?$/i.test(args)) throw new InputError(`!gle does not take ${args}.`, 'Its only option is -all.');
    const threads = args === '' ? [position.stack.thread] : target.threads;
    if (threads.every(({ teb }) => tebAt(target, teb).number('lastError') === undefined)) {
      throw new MissingData('The last error', 'the PEB and TEBs');
    }
    for (const [index, thread] of threads.entries()) {
      if (index > 0) print('');
      if (args !== '') print(`Last error for thread ${thread.index}:`);
      for (const line of lastErrorLines(target, thread)) print(line);
      await turn();
    }
  },
};

function lastErrorLines(target: Target, thread: Thread): string[] {
  const teb = tebAt(target, thread.teb);
  const lines = (label: string, code: number | undefined, find: (code: number) => ErrorMeaning[]): string[] =>
    (code === undefined ? ['not in the dump'] : explained(code, find(code))).map((text) => `${label}: ${text}`);
  // Programs also pass an HRESULT or a status to SetLastError.
  const ofLastError = (code: number): ErrorMeaning[] => (code > 0xffff ? meaningsOf(code) : lastErrorMeanings(code));
  return [
    ...lines('LastErrorValue', teb.number('lastError'), ofLastError),
    ...lines('LastStatusValue', teb.number('lastStatus'), statusMeanings),
  ];
}

function explained(code: number, meanings: readonly ErrorMeaning[]): string[] {
  const number = `${code === 0 ? 0 : hex(code)} (${code})`;
  if (meanings.length === 0) return [`${number} - This code is not a known one.`];
  return meanings.map(({ kind, name, message }) => `(${kind}) ${number} - ${message}. [${name}]`);
}

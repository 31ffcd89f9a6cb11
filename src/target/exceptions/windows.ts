import type { Cpu } from '../../arch/cpu';
import { hex } from '../../base/address';
import type { Exception } from '../target';
import { addressText, type Describer } from './description';
import { fastFailOf } from './fast-fail';
import { WINDOWS_CODES } from './windows-codes';

/** Words from a record's parameters; `undefined` where they are not there. */
type Detail = (meaning: string, exception: Exception, cpu: Cpu) => string | undefined;

const ACCESSES: Readonly<Record<number, string>> = { 0: 'reading', 1: 'writing', 8: 'executing' };

const access: Detail = (meaning, { parameters: [kind, address] }, cpu) => {
  if (kind === undefined || address === undefined) return undefined;
  const verb = ACCESSES[Number(kind)];
  // A general protection fault has no address, and Windows reports it as a read of -1.
  if (verb === 'reading' && cpu.name !== 'arm64' && BigInt.asIntN(cpu.pointerSize * 8, address) === -1n) {
    const likely = cpu.name === 'x64' ? 'non-canonical or misaligned' : 'misaligned';
    return `${meaning} at an unknown address: Windows reports -1, as it does for one that is ${likely}`;
  }
  return `${meaning} ${verb ?? 'at'} address ${addressText(address, cpu)}`;
};

const inPage: Detail = (meaning, exception, cpu) => {
  const status = exception.parameters[2];
  const reason = status === undefined ? '' : ` (status ${hex(BigInt.asUintN(32, status), 8)})`;
  return `${access(meaning, exception, cpu) ?? meaning}: the page could not be loaded${reason}`;
};

const fastFail: Detail = (_meaning, { parameters: [code] }) => {
  if (code === undefined) return undefined;
  const known = fastFailOf(code);
  if (!known) return `Fast fail with code ${hex(code)}`;
  return known.meaning === undefined ? `Fast fail (${known.name})` : `Fast fail (${known.name}): ${known.meaning}`;
};

const managed: Detail = (meaning, { parameters: [result] }) =>
  result === undefined ? undefined : `${meaning} (HRESULT ${hex(BigInt.asUintN(32, result), 8)})`;

const DETAILS: Readonly<Record<number, Detail>> = {
  0x80000001: access,
  0xc0000005: access,
  0xc0000006: inPage,
  0xc0000409: fastFail,
  0xe0434352: managed,
  0xe0434f4d: managed,
};

export const describeWindowsException: Describer = (exception, cpu) => {
  const code = hex(exception.code, 8);
  const [name, meaning] = WINDOWS_CODES[exception.code] ?? ['UNKNOWN_EXCEPTION', `Exception ${code} was raised`];
  return { name, code, summary: `${DETAILS[exception.code]?.(meaning, exception, cpu) ?? meaning}.` };
};

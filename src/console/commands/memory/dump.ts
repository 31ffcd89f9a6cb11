import { hexDigits, type Address } from '../../../base/address';
import { InputError } from '../../../base/errors';
import { LIMITS } from '../../../base/limits';
import { takingTurns } from '../../../base/turns';
import type { Memory } from '../../../target/target';
import { evaluateAddress, parseNumber } from '../../address-expression';
import { registersAt } from '../../position';
import type { Command } from '../../command';
import { formatPointer } from '../../format';

const ROW_BYTES = 16;
const DEFAULT_BYTES = 0x80n;

export const dumpBytes: Command = {
  names: ['db'],
  usage: 'db ADDRESS [L COUNT]',
  summary: 'Show bytes and their characters. A byte that is not in the dump is ??',
  async run(invocation) {
    const { args, session, signal, print } = invocation;
    const [, where = '', length] = /^(.*?)(?:\s+L\s*(\S+))?$/is.exec(args) ?? [];
    if (where === '') throw new InputError('db needs an address.', 'Write db @rsp L20, for example.');
    const start = evaluateAddress(where, session, await registersAt(invocation));
    const count = length === undefined ? DEFAULT_BYTES : parseNumber(length);
    if (count === undefined || count > LIMITS.memoryReadBytes) {
      throw new InputError(`L${length ?? ''} is not a count of bytes up to ${hexDigits(LIMITS.memoryReadBytes)}.`);
    }
    const turn = takingTurns(signal);
    for (let done = 0; done < count; done += ROW_BYTES) {
      const address = BigInt.asUintN(session.target.cpu.pointerSize * 8, start + BigInt(done));
      const bytes = bytesAt(session.target.memory, address, Math.min(ROW_BYTES, Number(count) - done));
      print(`${formatPointer(session, address)}  ${hexColumn(bytes)}  ${bytes.map(characterOf).join('')}`);
      await turn();
    }
  },
};

function bytesAt(memory: Memory, address: Address, count: number): (number | undefined)[] {
  return Array.from({ length: count }, (_, index) => memory.read(address + BigInt(index), 1)[0]);
}

function hexColumn(bytes: readonly (number | undefined)[]): string {
  const cells = bytes.map((byte) => (byte === undefined ? '??' : hexDigits(byte, 2)));
  const halves = [cells.slice(0, 8).join(' '), cells.slice(8).join(' ')].filter((half) => half !== '');
  return halves.join('-').padEnd(ROW_BYTES * 3 - 1);
}

function characterOf(byte: number | undefined): string {
  if (byte === undefined) return '?';
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.';
}

import { unwindX64 } from '../../../src/unwind/pdata/x64';
import {
  distinctValues,
  ENTRY_SP,
  numbered,
  numberOf,
  put,
  RETURN_ADDRESS,
  SOME_BYTES,
  sum,
  type Model,
} from './simulate';

const SAVED = [
  ...distinctValues(['rbx', 'rbp', 'rsi', 'rdi', ...numbered('r', 12, 15)], 0xaaaa_0000_0000_0000n),
  ...distinctValues(numbered('xmm', 6, 15), 0xbbbbn << 112n),
];

const wholeRegister = (name: string) => name.replace(/^e(..)$/, 'r$1').replace(/^(r\d+)[dwb]$/, '$1');

export const X64: Model = {
  pc: 'rip',
  unwind: unwindX64,
  enter: () => ({
    registers: new Map([...SAVED, ['rsp', ENTRY_SP - 8n], ['rcx', 1n]]),
    slots: new Map([[ENTRY_SP - 8n, RETURN_ADDRESS]]),
  }),
  caller: new Map([...SAVED, ['rsp', ENTRY_SP], ['rip', RETURN_ADDRESS]]),
  isCall: ({ mnemonic }) => mnemonic === 'call',
  execute({ registers, slots }, { mnemonic, operands: [target, source], next }) {
    const addressOf = (operand: string) => {
      const match = /\[(\w+)(?: ([+-]) (0x\w+))?\]/.exec(operand);
      return match ? sum(registers.get(match[1]), BigInt(match[3] ?? 0), match[2] === '-' ? -1n : 1n) : undefined;
    };
    const read = (operand: string) => {
      if (operand.includes('[')) return slots.get(addressOf(operand) ?? 0n);
      return /^-?0x/.test(operand) ? numberOf(operand) : registers.get(operand);
    };
    const write = (operand: string, value: bigint | undefined) => {
      if (!operand.includes('[')) put(registers, wholeRegister(operand), value);
      else if (addressOf(operand) !== undefined) put(slots, addressOf(operand), value);
    };

    if (/^(ret|int3|ud2)/.test(mnemonic)) return [];
    if (mnemonic.startsWith('j')) {
      return [...(target.startsWith('0x') ? [BigInt(target)] : []), ...(mnemonic === 'jmp' ? [] : [next])];
    }
    if (mnemonic === 'push') {
      write('rsp', sum(read('rsp'), -8n));
      write('[rsp]', read(target));
    } else if (mnemonic === 'pop') {
      write(target, read('[rsp]'));
      write('rsp', sum(read('rsp'), 8n));
    } else if (/^v?mov(aps|ups|apd|dq[au])?$/.test(mnemonic)) write(target, read(source));
    else if (mnemonic === 'lea') write(target, addressOf(source));
    else if (mnemonic === 'add') write(target, sum(read(target), read(source)));
    else if (mnemonic === 'sub') write(target, sum(read(target), read(source) ?? SOME_BYTES, -1n));
    else if (mnemonic === 'and' && target === 'rsp') write(target, (read(target) ?? 0n) & read(source)!);
    else if (!/^(call|cmp|test|nop|bt$|u?comis)/.test(mnemonic)) write(target, undefined);
    return [next];
  },
};

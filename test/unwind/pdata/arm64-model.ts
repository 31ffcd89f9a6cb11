import { unwindArm64 } from '../../../src/unwind/pdata/arm64';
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

const SAVED = distinctValues([...numbered('x', 19, 28), 'fp', ...numbered('d', 8, 15)], 0xaaaa_0000_0000_0000n);
const SIGNATURE = 0x5a3d_8000_0000_0000n;

const ALIASES: Record<string, string> = { x29: 'fp', x30: 'lr' };
function wholeRegister(operand: string) {
  const name = operand.replace(/^w(\d+)$/, 'x$1').replace(/^[qvs](\d+).*/, 'd$1');
  return ALIASES[name] ?? name;
}

export const ARM64: Model = {
  pc: 'pc',
  unwind: unwindArm64,
  enter: () => ({
    registers: new Map([...SAVED, ['sp', ENTRY_SP], ['lr', RETURN_ADDRESS], ['x9', 1n]]),
    slots: new Map(),
  }),
  caller: new Map([...SAVED, ['sp', ENTRY_SP], ['pc', RETURN_ADDRESS]]),
  isCall: ({ mnemonic }) => mnemonic === 'bl' || mnemonic === 'blr',
  execute({ registers, slots }, { mnemonic, operands, next }) {
    const read = (operand: string) =>
      /^#-?\w+$/.test(operand) ? numberOf(operand.slice(1)) : registers.get(wholeRegister(operand));
    const write = (operand: string, value: bigint | undefined) => put(registers, wholeRegister(operand), value);
    const [target, source, third, shift] = operands;

    if (/^(ret|brk|br|udf)$/.test(mnemonic)) return [];
    if (mnemonic === 'b') return [BigInt(target)];
    if (/^(b\.|[ct]bn?z)/.test(mnemonic)) return [BigInt(operands.at(-1)!), next];
    if (/^(ld|st)(p|r|ur)$/.test(mnemonic)) {
      const count = mnemonic.endsWith('p') ? 2 : 1;
      const [, base = '', offset = '#0', writesBack] = /\[(\w+)(?:, (.+))?\](!)?/.exec(operands[count]) ?? [];
      const address = sum(read(base), read(offset));
      const after = operands[count + 1] ? sum(address, read(operands[count + 1])) : address;
      operands.slice(0, count).forEach((register, index) => {
        const slot = sum(address, BigInt(index * ({ q: 16, w: 4, s: 4 }[register[0]] ?? 8)));
        if (mnemonic.startsWith('ld')) write(register, slots.get(slot ?? 0n));
        else if (slot !== undefined) put(slots, slot, read(register));
      });
      if (writesBack || operands[count + 1]) write(base, after);
    } else if (mnemonic === 'add' || mnemonic === 'sub') {
      const amount = (read(third) ?? SOME_BYTES) << BigInt(/#(\d+)/.exec(shift ?? '')?.[1] ?? 0);
      write(target, sum(read(source), amount, mnemonic === 'add' ? 1n : -1n));
    } else if (mnemonic === 'and' && target === 'sp') write(target, (read(source) ?? 0n) & read(third)!);
    else if (mnemonic === 'mov') write(target, read(source));
    else if (mnemonic === 'pacibsp' || mnemonic === 'autibsp') write('lr', (read('lr') ?? 0n) ^ SIGNATURE);
    else if (mnemonic === 'bl' || mnemonic === 'blr') write('lr', undefined);
    else if (!/^(f?c?cm[pn]|tst|st|prfm)/.test(mnemonic)) write(target, undefined);
    return [next];
  },
};

import type { Effects, MemoryOperand } from './effects';
import type { Instruction } from './instruction';

/** `[x0]`, `[x0,#-8]` and `[x0,x1,lsl #3]`. An index that is extended from 32 bits is left out. */
const ADDRESS = /\[(x\d+|sp|fp|lr)(?:,#(-?)(0x[\da-f]+|\d+)|,(x\d+)(?:,lsl #(\d))?)?\]/;
const REGISTER = /\b(?:[xw]\d+|sp|fp|lr)\b/g;
const ALIASES: Readonly<Record<string, string>> = { x29: 'fp', x30: 'lr' };
const FLOWS: readonly (readonly [RegExp, Effects['flow']])[] = [
  [/^bl?r(?:a[ab]z?)?$/, 'indirect'],
  [/^ret/, 'return'],
  [/^(?:bl?|bc?\.\w+|[ct]bn?z)$/, 'other'],
];

export function arm64Effects({ mnemonic, operands }: Instruction): Effects {
  const registers = (operands.match(REGISTER) ?? []).map(wholeRegister);
  return {
    memory: memoryOf(mnemonic, operands),
    flow: FLOWS.find(([pattern]) => pattern.test(mnemonic))?.[1] ?? 'next',
    register: /^[xw]\d/.test(operands) ? registers[0] : undefined,
    registers,
  };
}

function memoryOf(mnemonic: string, operands: string): MemoryOperand[] {
  const [, base, sign, digits = '0', index, shift = '0'] = ADDRESS.exec(operands) ?? [];
  if (base === undefined) return [];
  const isRead = /^ld(?!add|clr|eor|set|[su]m)/.test(mnemonic);
  return [
    {
      base: wholeRegister(base),
      index: index && wholeRegister(index),
      scale: 1n << BigInt(shift),
      displacement: sign === '-' ? -BigInt(digits) : BigInt(digits),
      access: isRead ? 'read' : 'write',
    },
  ];
}

function wholeRegister(name: string): string {
  const whole = name.replace(/^w/, 'x');
  return ALIASES[whole] ?? whole;
}

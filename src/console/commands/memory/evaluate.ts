import { InputError } from '../../../base/errors';
import type { Command, Invocation } from '../../command';
import { formatTime } from '../../format';
import { Arguments } from '../../masm/arguments';
import { storedRegisters } from '../../masm/pseudo-registers';
import { asciiOf, binaryCell, floatCell, hexCell } from './cells';

const FILETIME_TICKS_PER_MILLISECOND = 10_000n;
const MILLISECONDS_FROM_1601_TO_1970 = 11_644_473_600_000;

export const evaluate: Command = {
  names: ['?'],
  pattern: /^\?(?!\?)/,
  usage: '? EXPRESSION',
  summary: 'Evaluate a MASM expression: numbers are hex, and a symbol stands for its address',
  async run(invocation) {
    if (invocation.args === '') return invocation.run('.help');
    const { value, size } = await numberOf(invocation);
    invocation.print(`Evaluate expression: ${String(BigInt.asIntN(size * 8, value))} = ${hexCell(value, size)}`);
  },
};

export const showFormats: Command = {
  names: ['.formats'],
  usage: '.formats EXPRESSION',
  summary: 'Show a number in each base, and as characters, a time and floating-point numbers',
  async run(invocation) {
    if (invocation.args === '') throw new InputError('.formats needs an expression.', 'Write .formats 0n42.');
    const { value, size, wide } = await numberOf(invocation);
    const bytes = Array.from({ length: size }, (_, index) => (value >> BigInt(8 * index)) & 0xffn);
    const rows = {
      Hex: hexCell(value, size),
      Decimal: String(BigInt.asIntN(size * 8, value)),
      Octal: value.toString(8).padStart(Math.ceil((size * 8) / 3), '0'),
      Binary: binaryCell(value, size),
      Chars: asciiOf(bytes.reverse()),
      Time: timeOf(wide),
      Float: `low ${floatCell(BigInt.asUintN(32, wide), 4, 6)} high ${floatCell(wide >> 32n, 4, 6)}`,
      Double: floatCell(wide, 8, 6),
    };
    invocation.print('Evaluate expression:');
    for (const [label, text] of Object.entries(rows)) invocation.print(`  ${`${label}:`.padEnd(9)}${text}`);
  },
};

/** In a 32-bit process, a number that fits into 32 bits is shown with as many. */
async function numberOf(invocation: Invocation): Promise<{ value: bigint; size: number; wide: bigint }> {
  const args = await Arguments.of(invocation);
  const wide = args.wideExpression();
  args.end();
  invocation.state.recall(storedRegisters).set('$exp', wide);
  const fits = wide >> 32n === 0n || BigInt.asIntN(32, wide) === BigInt.asIntN(64, wide);
  const size = fits ? invocation.session.target.cpu.pointerSize : 8;
  return { value: BigInt.asUintN(size * 8, wide), size, wide };
}

/** A `time_t` if it has 32 bits, or else a `FILETIME`. */
function timeOf(value: bigint): string {
  if (BigInt.asIntN(64, value) < 0n) return '***** Invalid';
  if (value >> 32n === 0n) return formatTime(new Date(Number(value) * 1000)).replace('.000', '');
  return formatTime(new Date(Number(value / FILETIME_TICKS_PER_MILLISECOND) - MILLISECONDS_FROM_1601_TO_1970));
}

import { FormatError } from '../../base/errors';
import { bits, FP, LR, push, saveAt, type Arm64Bank, type Arm64Code } from './unwind-arm64-codes';

/** The values of the `CR` field. */
const SAVES_LR = 1;
const SIGNED_CHAIN = 2;

const MOST_INTEGER_REGISTERS = 10;
const HOME_BYTES = 64;
const HOME_STORES = 4;
const LARGEST_PUSH = 512;
const LARGEST_SUBTRACTION = 4080;

/** The canonical prolog that a packed `.pdata` word stands for, in the order in which it is undone. */
export function expandPackedProlog(word: number): Arm64Code[] {
  const floatField = bits(word, 13, 3);
  const integerCount = bits(word, 16, 4);
  const chain = bits(word, 21, 2);
  const integers = [...numbered(19, integerCount), ...(chain === SAVES_LR ? [LR] : [])];
  const floats = numbered(8, floatField === 0 ? 0 : floatField + 1);
  const registerBytes = (integers.length + floats.length) * 8;
  // With no register to save, Windows counts the parameters' home area among the locals.
  const homesParameters = bits(word, 20, 1) === 1 && registerBytes > 0;
  const saveBytes = Math.ceil((registerBytes + (homesParameters ? HOME_BYTES : 0)) / 16) * 16;
  const localBytes = bits(word, 23, 9) * 16 - saveBytes;
  const isChained = chain >= SIGNED_CHAIN;
  if (integerCount > MOST_INTEGER_REGISTERS || localBytes < (isChained ? 16 : 0)) {
    throw new FormatError('a packed unwind record saves more than its frame holds');
  }

  const codes: Arm64Code[] = chain === SIGNED_CHAIN ? [{ kind: 'sign-lr' }] : [];
  for (const { bank, registers, offset } of [
    ...stores('x', integers, 0),
    ...stores('d', floats, integers.length * 8),
  ]) {
    if (offset > 0) codes.push(saveAt(bank, registers, offset));
    // No code stands for a push of x19 with lr, so compilers allocate first.
    else if (registers[1] === LR) codes.push({ kind: 'allocate', bytes: saveBytes }, saveAt(bank, registers, 0));
    else codes.push(push(bank, registers, saveBytes));
  }
  if (homesParameters) codes.push(...Array.from({ length: HOME_STORES }, () => ({ kind: 'nop' }) as const));
  codes.push(...(isChained ? chainedLocals(localBytes) : allocations(localBytes)));
  return codes.reverse();
}

/** The canonical epilog neither takes sp from fp nor reloads the parameters. */
export function packedEpilogOf(prolog: readonly Arm64Code[]): Arm64Code[] {
  return prolog.filter(({ kind }) => kind !== 'set-fp' && kind !== 'nop');
}

function numbered(first: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => first + index);
}

function stores(
  bank: Arm64Bank,
  registers: readonly number[],
  offset: number,
): { bank: Arm64Bank; registers: number[]; offset: number }[] {
  return numbered(0, Math.ceil(registers.length / 2)).map((index) => ({
    bank,
    registers: registers.slice(index * 2, index * 2 + 2),
    offset: offset + index * 16,
  }));
}

function chainedLocals(bytes: number): Arm64Code[] {
  const record =
    bytes <= LARGEST_PUSH ? [push('x', [FP, LR], bytes)] : [...allocations(bytes), saveAt('x', [FP, LR], 0)];
  return [...record, { kind: 'set-fp', offset: 0 }];
}

function allocations(total: number): Arm64Code[] {
  const first = Math.min(total, LARGEST_SUBTRACTION);
  return [first, total - first].filter((bytes) => bytes > 0).map((bytes) => ({ kind: 'allocate', bytes }));
}

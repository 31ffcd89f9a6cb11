import type { Address, PointerSize } from '../../../base/address';
import { InputError } from '../../../base/errors';
import type { Command, Invocation } from '../../command';
import { pointerWidth } from '../../format';
import { Arguments, type Range } from '../../masm/arguments';
import { parseNumber } from '../../masm/numbers';
import { storedRegisters } from '../../masm/pseudo-registers';
import type { Remembered } from '../../state';
import { advance, cellsAt } from './cells';
import { bits, characters, floats, numbers, numbersAndCharacters, pointers, printRow } from './layouts';
import { pointedPointer, pointedText, symbolOf, type Annotation, type Layout } from './layouts';

const MOST_COLUMNS = 0x400;
const OPTIONS = '[/c COLUMNS] [RANGE]';

const LAST_DISPLAY: Remembered<{ layout: Layout; end: Address | undefined }> = () => ({
  layout: numbersAndCharacters(1),
  end: undefined,
});

const LAYOUTS: readonly (readonly [name: string, what: string, layout: (pointerSize: PointerSize) => Layout])[] = [
  ['da', 'an ASCII string', () => characters(1)],
  ['du', 'a UTF-16 string', () => characters(2)],
  ['db', 'bytes and their characters', () => numbersAndCharacters(1)],
  ['dw', '16-bit words', () => numbers(2)],
  ['dW', '16-bit words and their characters', () => numbersAndCharacters(2)],
  ['dd', '32-bit words', () => numbers(4)],
  ['dc', '32-bit words and their characters', () => numbersAndCharacters(4)],
  ['dq', '64-bit words', () => numbers(8)],
  ['dp', 'pointer-sized words', numbers],
  ['df', 'floats', () => floats(4)],
  ['dD', 'doubles', () => floats(8)],
  ['dyb', 'bytes in binary', () => bits(1)],
  ['dyd', '32-bit words in binary', () => bits(4)],
];

const ANNOTATIONS: readonly (readonly [letter: string, what: string, annotate: Annotation])[] = [
  ['s', 'symbols', symbolOf],
  ['a', 'ASCII strings', pointedText(1)],
  ['u', 'UTF-16 strings', pointedText(2)],
  ['p', 'pointers', pointedPointer],
];

const WORD_SIZES: Readonly<Record<string, number>> = { d: 4, q: 8 };

export const DISPLAY_COMMANDS: readonly Command[] = [
  {
    names: ['d'],
    usage: `d ${OPTIONS}`,
    summary: 'Show memory as the last d command did; with no range, from where that ended',
    run: (invocation) => display(invocation.state.recall(LAST_DISPLAY).layout, invocation),
  },
  ...LAYOUTS.map(([name, what, layout]): Command => ({
    names: [name],
    usage: `${name} ${OPTIONS}`,
    summary: `Show ${what}`,
    run: (invocation) => display(layout(invocation.session.target.cpu.pointerSize), invocation),
  })),
  ...ANNOTATIONS.map(([letter, what, annotate]): Command => ({
    names: [`dp${letter}`, `dd${letter}`, `dq${letter}`],
    usage: `dp${letter} ${OPTIONS}`,
    summary: `Show pointers, 32-bit or 64-bit words with the ${what} that they point to`,
    run(invocation) {
      const size = WORD_SIZES[invocation.name.charAt(1).toLowerCase()] ?? invocation.session.target.cpu.pointerSize;
      return display(pointers(size, annotate), invocation);
    },
  })),
];

async function display(layout: Layout, invocation: Invocation): Promise<void> {
  const { session, state, print, turn } = invocation;
  const { cellBytes, terminator } = layout;
  const args = await Arguments.of(invocation);
  const columns = columnsOption(args, invocation.name) ?? layout.columns;
  const { start, count } = await rangeToShow(args, layout, invocation);
  const last = Object.assign(state.recall(LAST_DISPLAY), { layout, end: start });
  for (const line of layout.header?.(columns) ?? []) print(`${' '.repeat(pointerWidth(session))}  ${line}`);
  for (let done = 0n; done < count; done += BigInt(columns)) {
    const address = last.end;
    const read = cellsAt(session.target, address, cellBytes, Math.min(columns, Number(count - done)));
    const stop = terminator === undefined ? -1 : read.indexOf(terminator);
    const cells = stop < 0 ? read : read.slice(0, stop);
    if (done === 0n) rememberFirst(read[0], invocation);
    if (done === 0n || cells.length > 0) printRow(layout, { address, cells, columns }, invocation);
    last.end = advance(session.target, address, (stop < 0 ? read.length : stop + 1) * cellBytes);
    if (stop >= 0) return;
    await turn();
  }
}

function rememberFirst(cell: bigint | undefined, { state }: Invocation): void {
  if (cell === undefined) state.recall(storedRegisters).delete('$p');
  else state.recall(storedRegisters).set('$p', cell);
}

function columnsOption(args: Arguments, name: string): number | undefined {
  const option = args.take(/^\/(?:c\s*\w*|\S*)/i);
  if (option === undefined) return undefined;
  if (!/^\/c/i.test(option)) throw new InputError(`${name} has no option ${option} here.`, `Write ${name} ${OPTIONS}.`);
  const columns = parseNumber(option.slice(2).trim());
  if (!columns || columns > MOST_COLUMNS) throw new InputError(`${option} is not a count of columns from 1 to 400.`);
  return columnsOption(args, name) ?? Number(columns);
}

async function rangeToShow(args: Arguments, layout: Layout, invocation: Invocation): Promise<Range> {
  if (args.atEnd) {
    const start = invocation.state.recall(LAST_DISPLAY).end ?? (await Arguments.of(invocation, '.')).expression();
    return { start, count: BigInt(layout.defaultCount) };
  }
  const range = args.range(layout.cellBytes, layout.defaultCount);
  args.end();
  return range;
}

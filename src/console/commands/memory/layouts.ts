import type { Address } from '../../../base/address';
import { symbolicName } from '../../../session/code-location';
import type { Invocation, SourceLink } from '../../command';
import { formatPointer } from '../../format';
import { SOURCE_LINES } from '../stacks/lines';
import { asciiOf, binaryCell, cellsAt, floatCell, hexCell, utf16Of, type Cell } from './cells';

export interface Row {
  readonly address: Address;
  readonly cells: readonly Cell[];
  /** How many cells a full row has. */
  readonly columns: number;
}

interface Text {
  readonly text: string;
  readonly link?: SourceLink | undefined;
}

/** One way to show memory. */
export interface Layout {
  readonly cellBytes: number;
  readonly columns: number;
  readonly defaultCount: number;
  /** Ends the display. */
  readonly terminator?: bigint;
  header?(columns: number): string[];
  render(row: Row, invocation: Invocation): Text;
}

const DEFAULT_BYTES = 0x80;
const ROW_BYTES = 16;
const LONGEST_POINTED_TEXT = 64;

export function printRow(layout: Layout, row: Row, invocation: Invocation): void {
  const { text, link } = layout.render(row, invocation);
  invocation.print(`${formatPointer(invocation.session, row.address)}  ${text}`, link);
}

const hexCells = (cells: readonly Cell[], size: number): string => cells.map((cell) => hexCell(cell, size)).join(' ');

export function numbers(cellBytes: number): Layout {
  return {
    cellBytes,
    columns: ROW_BYTES / cellBytes,
    defaultCount: DEFAULT_BYTES / cellBytes,
    render: ({ cells }) => ({ text: hexCells(cells, cellBytes) }),
  };
}

export function numbersAndCharacters(cellBytes: number): Layout {
  return {
    ...numbers(cellBytes),
    render({ address, cells, columns }, { session }) {
      const digits = hexCells(cells, cellBytes);
      const parted = cellBytes === 1 ? digits.replace(/((?:\S\S ){7}\S\S) (\S\S ?(?:\S\S ?){0,7})/g, '$1-$2') : digits;
      const width = columns * (hexCell(0n, cellBytes).length + 1) - 1;
      const bytes = cellsAt(session.target, address, 1, cells.length * cellBytes);
      return { text: `${parted.padEnd(width)}  ${asciiOf(bytes)}` };
    },
  };
}

const textOf = (cells: readonly Cell[], size: 1 | 2): string => `"${(size === 1 ? asciiOf : utf16Of)(cells)}"`;

export function characters(cellBytes: 1 | 2): Layout {
  return {
    cellBytes,
    columns: 32,
    defaultCount: 0x180,
    terminator: 0n,
    render: ({ cells }) => ({ text: textOf(cells, cellBytes) }),
  };
}

const FLOATS = {
  4: { columns: 4, defaultCount: 16, digits: 8, width: 16 },
  8: { columns: 3, defaultCount: 15, digits: 12, width: 22 },
};

export function floats(cellBytes: 4 | 8): Layout {
  const { columns, defaultCount, digits, width } = FLOATS[cellBytes];
  const show = (cell: Cell): string =>
    cell === undefined ? '?'.repeat(width) : floatCell(cell, cellBytes, digits).padStart(width);
  return { cellBytes, columns, defaultCount, render: ({ cells }) => ({ text: cells.map(show).join(' ') }) };
}

const BIT_NUMBERS = {
  1: ['76543210', '--------'],
  4: [
    ' 3          2          1          0',
    '10987654 32109876 54321098 76543210',
    '-------- -------- -------- --------',
  ],
};

export function bits(cellBytes: 1 | 4): Layout {
  return {
    cellBytes,
    columns: 4 / cellBytes,
    defaultCount: 32 / cellBytes,
    header: (columns) => BIT_NUMBERS[cellBytes].map((line) => ` ${line}`.repeat(columns).slice(1)),
    render({ cells, columns }) {
      const binary = cells.map((cell) => binaryCell(cell, cellBytes)).join(' ');
      return { text: `${binary.padEnd(columns * cellBytes * 9 - 1)}  ${hexCells(cells, cellBytes)}` };
    },
  };
}

/** What is said of a pointer, after its value. */
export type Annotation = (pointer: Address, invocation: Invocation) => Text | undefined;

export function pointers(cellBytes: number, annotate: Annotation): Layout {
  return {
    ...numbers(cellBytes),
    columns: 1,
    render({ cells }, invocation) {
      const notes = cells.map((cell) => (cell === undefined ? undefined : annotate(cell, invocation)));
      const texts = cells.map((cell, index) => `${hexCell(cell, cellBytes)} ${notes[index]?.text ?? ''}`.trimEnd());
      return { text: texts.join(' '), link: notes.find((note) => note?.link)?.link };
    },
  };
}

export const symbolOf: Annotation = (pointer, { session, state }) => {
  const location = session.locate(pointer);
  const { module, line, symbol } = location;
  const name = symbolicName(location);
  if (name === undefined) return undefined;
  const marks = [
    ...(module && session.filesOf(module).state === 'forced' ? [' [mismatched symbols]'] : []),
    ...(symbol?.kind === 'export' && pointer !== (module?.start ?? 0n) + BigInt(symbol.rva)
      ? [' [nearest export]']
      : []),
  ].join('');
  if (!line || !state.recall(SOURCE_LINES).shown) return { text: name + marks };
  return { text: `${name} [${line.file.path} @ ${line.line}]${marks}`, link: { line, module } };
};

export const pointedPointer: Annotation = (pointer, invocation) => {
  const { memory, cpu } = invocation.session.target;
  const value = memory.unsigned(pointer, cpu.pointerSize);
  if (value === undefined) return undefined;
  const symbol = symbolOf(value, invocation);
  return { text: `${hexCell(value, cpu.pointerSize)} ${symbol?.text ?? ''}`, link: symbol?.link };
};

export function pointedText(size: 1 | 2): Annotation {
  return (pointer, { session }) => {
    if (session.target.memory.unsigned(pointer, size) === undefined) return undefined;
    const cells = cellsAt(session.target, pointer, size, LONGEST_POINTED_TEXT + 1);
    const end = cells.findIndex((cell) => cell === 0n || cell === undefined);
    if (end < 0) return { text: `${textOf(cells.slice(0, -1), size)}...` };
    return { text: textOf(cells.slice(0, cells[end] === undefined ? end + 1 : end), size) };
  };
}

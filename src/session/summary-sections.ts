import { plural, printable } from '../base/text';
import type { Target } from '../target/target';
import type { Section } from './summary-model';

type Row = readonly [label: string, value: string | number | undefined];

const MOST_ROWS = 500;
const MOST_CHARACTERS = 4000;
const WITH_DATA_SEGMENTS = 0x1n;
const WITH_FULL_MEMORY = 0x2n;

export function rowsOf(rows: readonly Row[]): Section['rows'] {
  const kept: Row[] = rows.slice(0, MOST_ROWS);
  if (rows.length > MOST_ROWS) kept.push(['…', `and ${rows.length - MOST_ROWS} more`]);
  return kept.flatMap(([label, value]) =>
    value === undefined ? [] : [{ label: printable(label), value: paragraph(String(value)) }],
  );
}

/** Keeps line ends and tabs. */
export function paragraph(text: string): string {
  const cut = text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
  return cut.replace(/\r\n?/g, '\n').replace(/[^\n\t]+/g, printable);
}

function timeOf(date: Date | undefined): string | undefined {
  return date?.toISOString().replace(/T(.{8}).*/, ' $1 UTC');
}

function processRows({ process, modules, system, cpu, threads }: Target): Row[] {
  const { userSeconds, kernelSeconds } = process;
  const processors = system.processorCount ? `, ${plural(system.processorCount, 'processor')}` : '';
  return [
    ['Program', modules[0]?.path],
    ['Version', modules[0]?.version],
    ['Process id', process.id],
    ['Threads', threads.length],
    ['System', system.description],
    ['CPU', `${cpu.name}${processors}`],
    ['Started', timeOf(process.startedAt)],
    ['Dump written', timeOf(process.dumpedAt)],
    ['CPU time', userSeconds === undefined ? undefined : `${userSeconds} s user, ${kernelSeconds ?? 0} s kernel`],
  ];
}

function noteRows(target: Target): Row[] {
  const { comments, assertion, annotations } = target.notes();
  return [
    ...comments.map((comment): Row => ['Comment', comment]),
    ['Assertion', assertion?.expression ? `${assertion.expression} (${assertion.file}:${assertion.line})` : undefined],
    ...annotations.map(({ key, value, module }): Row => [[module, key].filter(Boolean).join(': '), value]),
  ];
}

function contentRows(target: Target): Row[] {
  const { threads, memory, system } = target;
  const { flags } = target.contents();
  const lacking = (flag: string): string => `Not in the dump${system.family === 'windows' ? `; ${flag} keeps it` : ''}`;
  const count = (length: number, flag: string): string | number => (length > 0 ? length : lacking(flag));
  const withStack = threads.filter(({ stack }) => stack && memory.dumped.read(stack.start, 1).length > 0);
  const isFull = (flags & WITH_FULL_MEMORY) !== 0n;
  const hasData = isFull || (flags & WITH_DATA_SEGMENTS) !== 0n;
  const onlyParts = (flag: string): string =>
    `At most small parts${system.family === 'windows' ? `; ${flag} keeps all` : ''}`;
  return [
    ['Stacks', `${withStack.length} of ${plural(threads.length, 'thread')}`],
    ['Heap', isFull ? 'Written with all memory' : onlyParts('MiniDumpWithFullMemory')],
    ['Global variables', hasData ? "Written with the modules' data" : onlyParts('MiniDumpWithDataSegs')],
    ['Memory regions', count(target.regions().length, 'MiniDumpWithFullMemoryInfo')],
    ['Handles', count(target.handles().length, 'MiniDumpWithHandleData')],
    ["Threads' times", count(threads.filter(({ times }) => times).length, 'MiniDumpWithThreadInfo')],
    ['Unloaded modules', target.unloadedModules.length || 'None recorded'],
  ];
}

const SECTIONS = [
  ['Process and system', processRows],
  ['Comments and annotations', noteRows],
  ['What this dump holds', contentRows],
] as const;

export function sectionsOf(target: Target): Section[] {
  return SECTIONS.map(([title, rows]) => ({ title, rows: rowsOf(rows(target)) })).filter(({ rows }) => rows.length > 0);
}

import type { Rva } from '../../base/address';

/** Each parser here takes one trimmed line, and gives `undefined` if it is not a whole record of its kind. */

export interface ModuleRecord {
  /** In lower case, such as `windows`. */
  readonly os: string;
  readonly cpu: string;
  /** As `debugKey` spells it. */
  readonly id: string;
  readonly name: string;
}

export interface SymRange {
  readonly rva: Rva;
  readonly size: number;
}

export interface PublicRecord {
  readonly rva: Rva;
  readonly parameterBytes: number;
  readonly name: string;
}

export interface FunctionRecord extends PublicRecord, SymRange {
  /** Other functions have the same address. */
  readonly multiple: boolean;
}

export interface LineRecord extends SymRange {
  readonly line: number;
  readonly file: number;
}

export interface InlineRecord {
  /** 0 for a call from the function itself. */
  readonly depth: number;
  readonly callLine: number;
  /** The old form has none. */
  readonly callFile: number | undefined;
  readonly origin: number;
  readonly ranges: readonly SymRange[];
}

export interface OriginRecord {
  readonly name: string;
  /** The old form only. */
  readonly file: number | undefined;
}

export interface StackWinRecord extends SymRange {
  readonly prologBytes: number;
  readonly parameterBytes: number;
  readonly savedRegisterBytes: number;
  readonly localBytes: number;
  readonly rule:
    { readonly kind: 'program'; readonly text: string } | { readonly kind: 'fpo'; readonly usesEbp: boolean };
}

export interface CfiRecord {
  readonly rva: Rva;
  readonly rules: ReadonlyMap<string, string>;
}

const HEX = '([0-9a-fA-F]{1,16})';
const DECIMAL = '(\\d{1,10})';
const TEXT = '(\\S.*)';

function record(...fields: string[]): RegExp {
  return new RegExp(`^${fields.join('[ \\t]+')}$`, 's');
}

const MODULE = record('MODULE', '(\\S+)', '(\\S+)', '([0-9a-fA-F-]+)(?:', `${TEXT})?`);
const FILE = record('FILE', DECIMAL, TEXT);
const ORIGIN = record('INLINE_ORIGIN', '\\d+(?:', '(-?\\d+))?', TEXT);
const FUNC = record('FUNC(?:', 'm)?', HEX, HEX, HEX, TEXT);
const PUBLIC = record('PUBLIC(?:', 'm)?', HEX, HEX, TEXT);
const LINE = record(HEX, HEX, DECIMAL, DECIMAL);
const STACK_WIN = record('STACK', 'WIN', '[04]', ...Array<string>(8).fill(HEX), '([01])', TEXT);
const CFI_INIT = record('STACK', 'CFI', 'INIT', HEX, HEX, TEXT);
const CFI_DELTA = record('STACK', 'CFI', HEX, TEXT);

function hexOf(digits: string | undefined): number {
  return parseInt(digits ?? '', 16);
}

export function parseModule(line: string): ModuleRecord | undefined {
  const [, os, cpu, digits, name = ''] = MODULE.exec(line) ?? [];
  if (os === undefined || cpu === undefined || digits === undefined) return undefined;
  const id = digits.replaceAll('-', '').toUpperCase();
  // Some tools leave out an age of zero.
  return { os: os.toLowerCase(), cpu: cpu.toLowerCase(), id: id.length === 32 ? `${id}0` : id, name };
}

export function parseFilePath(line: string): string | undefined {
  return FILE.exec(line)?.[2];
}

export function parseOrigin(line: string): OriginRecord | undefined {
  const [, file, name] = ORIGIN.exec(line) ?? [];
  return name === undefined ? undefined : { name, file: file === undefined ? undefined : Number(file) };
}

export function parseFunction(line: string): FunctionRecord | undefined {
  const [, rva, size, parameters, name] = FUNC.exec(line) ?? [];
  if (name === undefined) return undefined;
  return {
    rva: hexOf(rva),
    size: hexOf(size),
    parameterBytes: hexOf(parameters),
    name,
    multiple: /^FUNC\s+m\s/.test(line),
  };
}

export function parsePublic(line: string): PublicRecord | undefined {
  const [, rva, parameters, name] = PUBLIC.exec(line) ?? [];
  return name === undefined ? undefined : { rva: hexOf(rva), parameterBytes: hexOf(parameters), name };
}

export function parseLine(line: string): LineRecord | undefined {
  const match = LINE.exec(line);
  if (!match) return undefined;
  return { rva: hexOf(match[1]), size: hexOf(match[2]), line: Number(match[3]), file: Number(match[4]) };
}

export function parseInline(line: string): InlineRecord | undefined {
  const [keyword, ...fields] = line.split(/[ \t]+/);
  // Ranges come in pairs, so the count of fields tells the old form (three numbers first) from the new (four).
  const head = fields.splice(0, fields.length % 2 === 1 ? 3 : 4);
  if (keyword !== 'INLINE' || fields.length === 0) return undefined;
  if (!head.every((field) => /^-?\d+$/.test(field)) || !fields.every((field) => /^[\da-f]+$/i.test(field))) {
    return undefined;
  }
  return {
    depth: Number(head[0]),
    callLine: Number(head[1]),
    callFile: head.length === 4 ? Number(head[2]) : undefined,
    origin: Number(head.at(-1)),
    ranges: Array.from({ length: fields.length / 2 }, (_, pair) => ({
      rva: hexOf(fields[2 * pair]),
      size: hexOf(fields[2 * pair + 1]),
    })),
  };
}

export function parseStackWin(line: string): StackWinRecord | undefined {
  const [, rva, size, prolog, , parameters, saved, locals, , hasProgram, rest] = STACK_WIN.exec(line) ?? [];
  if (rest === undefined || (hasProgram === '0' && !/^\d+$/.test(rest))) return undefined;
  return {
    rva: hexOf(rva),
    size: hexOf(size),
    prologBytes: hexOf(prolog),
    parameterBytes: hexOf(parameters),
    savedRegisterBytes: hexOf(saved),
    localBytes: hexOf(locals),
    rule: hasProgram === '1' ? { kind: 'program', text: rest } : { kind: 'fpo', usesEbp: Number(rest) !== 0 },
  };
}

export function parseCfiInit(line: string): CfiRecord | undefined {
  const [, rva, , rules] = CFI_INIT.exec(line) ?? [];
  return cfiRecord(rva, rules);
}

export function parseCfiDelta(line: string): CfiRecord | undefined {
  const [, rva, rules] = CFI_DELTA.exec(line) ?? [];
  return cfiRecord(rva, rules);
}

function cfiRecord(rva: string | undefined, text: string | undefined): CfiRecord | undefined {
  if (text === undefined) return undefined;
  const rules: [name: string, tokens: string[]][] = [];
  for (const token of text.split(/[ \t]+/)) {
    const current = rules.at(-1);
    if (token.endsWith(':')) rules.push([token.slice(0, -1), []]);
    else if (current) current[1].push(token);
    else return undefined;
  }
  return { rva: hexOf(rva), rules: new Map(rules.map(([name, tokens]) => [name, tokens.join(' ')])) };
}

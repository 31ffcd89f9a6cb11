import type { Instruction } from '../../../arch/disassembler/instruction';
import { contains, type Address, type AddressRange } from '../../../base/address';
import { InputError } from '../../../base/errors';
import { LIMITS } from '../../../base/limits';
import { compare } from '../../../base/search';
import { functionBefore } from '../../../formats/pe/function-bounds';
import { addressOfRow, type Row } from '../../../session/disassembly';
import type { Session } from '../../../session/session';
import type { Invocation } from '../../command';
import { startsSymbol } from './listing';
import { endOfRow, rowsFrom } from './rows';

export interface FunctionRows {
  readonly entry: Address;
  /** The main body first. */
  readonly rows: readonly Row[];
  /** `jumps`: the symbols give no extent, so only what direct jumps lead to was found. */
  readonly foundBy: 'symbols' | 'jumps';
}

const CALL = /(?:^| )(?:call|bl|blr\w*)$/;
const NO_WAY_ON = /(?:^| )(?:jmp|ret\w*|iret\w*|ud2|hlt|b|br|brk|udf)$/;
const PADDING = /^(?:nop|int)$/;
/** `int 3` and `__fastfail`. */
const TRAPS = ['cc', 'cd29'];

export function isCall({ mnemonic }: Instruction): boolean {
  return CALL.test(mnemonic);
}

export function jumpTargetOf(row: Row): Address | undefined {
  return row.kind === 'instruction' && !isCall(row.instruction) ? row.instruction.target : undefined;
}

export async function functionRows(address: Address, invocation: Invocation): Promise<FunctionRows> {
  const { session } = invocation;
  const parts = partsOf(address, session);
  const [main] = parts;
  if (!main) {
    const entry = entryOf(address, session);
    return { entry, rows: await followJumps(entry, invocation), foundBy: 'jumps' };
  }
  const rows: Row[] = [];
  for (const part of parts) rows.push(...(await rowsIn(part, invocation)));
  const marked = session.target.cpu.name === 'arm64' ? rows : withDoubts(rows, session);
  return { entry: main.start, rows: marked, foundBy: 'symbols' };
}

/** A small dump has only the code around each thread's instruction. One row stands for each gap. */
async function rowsIn({ start, end }: AddressRange, invocation: Invocation): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const row of rowsFrom(start, invocation)) {
    const left = Number(end - addressOfRow(row));
    if (left <= 0) break;
    if (row.kind === 'missing' && rows.at(-1)?.kind === 'missing') continue;
    rows.push(row);
    checkLength(rows.length);
    if (row.kind === 'missing' && invocation.session.target.memory.missingFrom(row.address, left) === left) break;
  }
  return rows;
}

/** The line records lead to the parts that the compiler moved away from the body. */
function partsOf(address: Address, session: Session): AddressRange[] {
  const { module, symbol } = session.locate(address);
  const symbols = module && session.filesOf(module).symbols;
  if (!symbols || symbol?.size === undefined) return [];
  const parts: AddressRange[] = [];
  for (const rva of [symbol.rva, ...symbols.linesOfFunction(symbol.rva).map((line) => line.rva)]) {
    if (parts.some((part) => contains(part, module.start + BigInt(rva)))) continue;
    const part = symbols.symbolAt(rva);
    if (part?.size === undefined) continue;
    const start = module.start + BigInt(part.rva);
    const isEntry = symbols.directory.around(part.rva).some((one) => one.kind === 'function' && one.rva === part.rva);
    parts.splice(isEntry ? 0 : parts.length, 0, { start, end: start + BigInt(part.size) });
  }
  return parts;
}

/** A compiler may put a switch's table after a jump. What no jump and no line leads to may be such data. */
function withDoubts(rows: readonly Row[], session: Session): Row[] {
  const targets = new Set(rows.map(jumpTargetOf));
  let isReached = true;
  return rows.map((row) => {
    const address = addressOfRow(row);
    isReached ||= targets.has(address) || startsLine(address, session);
    const isDoubtful = !isReached && row.kind === 'instruction' && !PADDING.test(row.instruction.mnemonic);
    if (endsBlock(row)) isReached = false;
    return isDoubtful ? { ...row, guessed: true } : row;
  });
}

function startsLine(address: Address, session: Session): boolean {
  const { line } = session.locate(address);
  return line !== undefined && line.line !== session.locate(address - 1n).line?.line;
}

/** The nearest export may be another function's, so only a public or the function table moves the start. */
function entryOf(address: Address, session: Session): Address {
  const { module, symbol } = session.locate(address);
  if (!module) return address;
  const rva = Number(address - module.start);
  const table = session.filesOf(module).functionTable;
  const bounds = table && functionBefore(table, session.target.cpu.name, rva);
  if (bounds && rva < bounds.end) return module.start + BigInt(bounds.entry);
  return symbol?.kind === 'public' ? module.start + BigInt(symbol.rva) : address;
}

async function followJumps(entry: Address, invocation: Invocation): Promise<Row[]> {
  const found = new Map<Address, Row>();
  const starts = new Set([entry]);
  for (const start of starts) {
    for await (const row of rowsFrom(start, invocation)) {
      const address = addressOfRow(row);
      if (found.has(address) || (address !== entry && startsSymbol(invocation.session, address))) break;
      found.set(address, row);
      checkLength(found.size);
      const target = jumpTargetOf(row);
      if (target !== undefined) starts.add(target);
      if (endsBlock(row)) break;
    }
  }
  const rank = (row: Row): number => Number(addressOfRow(row) < entry);
  return [...found.values()].sort((a, b) => rank(a) - rank(b) || compare(endOfRow(a), endOfRow(b)));
}

function endsBlock(row: Row): boolean {
  if (row.kind !== 'instruction') return true;
  return NO_WAY_ON.test(row.instruction.mnemonic) || TRAPS.includes(row.instruction.bytes.toString('hex'));
}

function checkLength(rows: number): void {
  if (rows <= LIMITS.instructions) return;
  throw new InputError(`The function has more than ${LIMITS.instructions} instructions.`, 'Give u a range.');
}

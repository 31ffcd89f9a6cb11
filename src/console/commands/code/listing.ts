import type { Instruction } from '../../../arch/disassembler/instruction';
import type { Address } from '../../../base/address';
import { symbolicName } from '../../../session/code-location';
import { addressOfRow, type Row } from '../../../session/disassembly';
import type { Session } from '../../../session/session';
import type { Invocation, SourceLink } from '../../command';
import { formatPointer } from '../../format';
import { mismatchMark } from '../../symbol-lookup';
import { SOURCE_LINES } from '../stacks/lines';

export interface ListingLine {
  readonly text: string;
  readonly link?: SourceLink | undefined;
}

const BYTES_WIDTH = 15;
const MNEMONIC_WIDTH = 7;

/** As `u` prints them: a label, then the instructions. */
export async function instructionLines(invocation: Invocation, address: Address, count: number): Promise<string[]> {
  const rows = await invocation.session.disassemble(address, 0, count);
  return listingOf(invocation, rows).map(({ text }) => text);
}

/** The first row has a label, and so has each that starts a symbol. */
export function listingOf(invocation: Invocation, rows: readonly Row[]): ListingLine[] {
  const { session } = invocation;
  return rows
    .filter(({ kind }) => kind !== 'outside')
    .flatMap((row, index) => {
      const address = addressOfRow(row);
      const label = index === 0 || startsSymbol(session, address) ? labelAt(invocation, address) : undefined;
      return [...(label ? [label] : []), { text: rowText(session, row) }];
    });
}

/** `undefined` outside modules. */
export function labelAt({ session, state }: Invocation, address: Address): ListingLine | undefined {
  const location = session.locate(address);
  const { line, module } = location;
  const name = symbolicName(location);
  if (name === undefined) return undefined;
  const doubt = module ? mismatchMark(module, session) : '';
  if (!line || !state.recall(SOURCE_LINES).shown) return { text: `${name}${doubt}:` };
  return { text: `${name} [${line.file.path} @ ${line.line}]${doubt}:`, link: { line, module } };
}

export function rowText(session: Session, row: Row): string {
  const columns = (bytes: string, text: string): string =>
    `${formatPointer(session, addressOfRow(row))} ${bytes.padEnd(BYTES_WIDTH)} ${text}`.trimEnd();
  if (row.kind === 'invalid') return columns(bytesText(session, row.bytes), '???');
  if (row.kind !== 'instruction') return columns('??', '???');
  const { bytes, mnemonic } = row.instruction;
  const text = `${mnemonic.padEnd(MNEMONIC_WIDTH)} ${operandsText(session, row.instruction)}`.trimEnd();
  return columns(bytesText(session, bytes), row.guessed ? `${text}  (guessed start)` : text);
}

export function startsSymbol(session: Session, address: Address): boolean {
  const { module, symbol } = session.locate(address);
  return module !== undefined && symbol !== undefined && address === module.start + BigInt(symbol.rva);
}

/** WinDbg shows an ARM64 instruction as one word. */
function bytesText(session: Session, bytes: Buffer): string {
  return (session.target.cpu.name === 'arm64' ? Buffer.from(bytes).reverse() : bytes).toString('hex');
}

/** WinDbg writes an address in full, and an x86 number as MASM does. The offset from a symbol stays as it is. */
export function operandsText(session: Session, { operands, target }: Instruction): string {
  return operands.replace(/(?<!\w)0x([\da-f]+)\b(?! \(0x)/g, (number, digits: string, index: number) => {
    if (operands[index - 1] === '(' || BigInt(number) === target) return formatPointer(session, BigInt(number));
    if (session.target.cpu.name === 'arm64') return number;
    return /^\d$/.test(digits) ? digits : `${digits.toUpperCase().replace(/^[A-F]/, '0$&')}h`;
  });
}

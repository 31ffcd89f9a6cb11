import { printable } from '../base/text';
import { symbolicName, type CodeLocation } from '../session/code-location';
import type { Row } from '../session/disassembly';

/** A row of disassembly. VS Code shows no symbol beside an instruction, so a function's name is in the text. */
export function instructionText(row: Row, location: CodeLocation): string {
  const notes = [
    ...(startsSymbol(location) ? [`${printable(symbolicName(location) ?? '')}:`] : []),
    ...(row.kind === 'instruction' && row.guessed ? ['guessed start'] : []),
  ];
  const text = bareText(row);
  return notes.length === 0 ? text : `${text.padEnd(40)} ; ${notes.join(' ')}`;
}

export function startsSymbol({ address, module, symbol }: CodeLocation): boolean {
  return module !== undefined && symbol !== undefined && address === module.start + BigInt(symbol.rva);
}

export function instructionBytes(row: Row): string {
  const bytes = row.kind === 'instruction' ? row.instruction.bytes : row.kind === 'invalid' ? row.bytes : undefined;
  return bytes?.toString('hex').replace(/..(?=.)/g, '$& ') ?? '??';
}

function bareText(row: Row): string {
  if (row.kind === 'instruction') return `${row.instruction.mnemonic} ${row.instruction.operands}`.trimEnd();
  return row.kind === 'invalid' ? '(no whole instruction)' : '(not in the dump)';
}

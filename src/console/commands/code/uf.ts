import type { Address } from '../../../base/address';
import { compare } from '../../../base/search';
import { symbolicName } from '../../../session/code-location';
import { addressOfRow, type Row } from '../../../session/disassembly';
import type { Command, Invocation } from '../../command';
import { formatPointer } from '../../format';
import { SOURCE_LINES } from '../stacks/lines';
import { codeAddressIn, missingCode, takeOptions } from './code-arguments';
import { functionRows, isCall, jumpTargetOf } from './function-rows';
import { labelAt, operandsText, rowText } from './listing';
import { endOfRow } from './rows';

const LINE_WIDTH = 5;

export const unassembleFunction: Command = {
  names: ['uf'],
  usage: 'uf [/c] [/o] [/i] [ADDRESS]',
  summary: 'Disassemble a whole function: only its calls (/c), in the order of addresses (/o), with a count (/i)',
  async run(invocation) {
    const { session, print } = invocation;
    // Every exit is shown anyway (/m), and there is no markup to link with (/D).
    const [options, text] = takeOptions(invocation, ['c', 'o', 'i', 'm', 'D']);
    const { entry, rows, foundBy } = await functionRows(await codeAddressIn(text, invocation), invocation);
    const ordered = options.includes('o') ? rows.toSorted((a, b) => compare(addressOfRow(a), addressOfRow(b))) : rows;
    if (options.includes('i'))
      print(`${rows.filter(({ kind }) => kind === 'instruction').length} instructions scanned`);
    await (options.includes('c') ? printCalls(entry, ordered, invocation) : printBlocks(ordered, invocation));
    const gap = rows.find(({ kind }) => kind === 'missing');
    if (gap) throw missingCode(addressOfRow(gap), invocation);
    if (foundBy === 'jumps') {
      print(
        `(No symbol gives this function's size. This is what jumps lead to from ${formatPointer(session, entry)}.)`,
      );
    }
  },
};

async function printBlocks(rows: readonly Row[], invocation: Invocation): Promise<void> {
  const { session, state, print, turn } = invocation;
  const targets = new Set(rows.map(jumpTargetOf));
  const showsLines = state.recall(SOURCE_LINES).shown && rows.some((row) => session.locate(addressOfRow(row)).line);
  for (const [index, row] of rows.entries()) {
    await turn();
    const address = addressOfRow(row);
    const previous = rows[index - 1];
    if (!previous || endOfRow(previous) !== address || jumpTargetOf(previous) !== undefined || targets.has(address)) {
      const label = labelAt(invocation, address);
      if (previous) print('');
      if (label) print(label.text, label.link);
    }
    const number = showsLines ? `${String(session.locate(address).line?.line ?? '').padStart(LINE_WIDTH)} ` : '';
    print(number + rowText(session, row));
  }
}

async function printCalls(entry: Address, rows: readonly Row[], invocation: Invocation): Promise<void> {
  const { session, print, turn } = invocation;
  const place = (address: Address): string =>
    `${symbolicName(session.locate(address)) ?? ''} (${formatPointer(session, address)})`.trimStart();
  print(place(entry));
  for (const row of rows) {
    await turn();
    if (row.kind !== 'instruction' || !isCall(row.instruction)) continue;
    print(`  ${place(row.instruction.address)}:${row.guessed ? '  (guessed start)' : ''}`);
    const kind = row.instruction.target === undefined ? 'unresolvable call: call ' : 'call to ';
    print(`    ${kind}${operandsText(session, row.instruction)}`);
  }
}

import type { Address } from '../../../base/address';
import { addressOfRow, type Row } from '../../../session/disassembly';
import type { Invocation } from '../../command';

const BATCH = 32;

/** Every row from `start` to the top of the address space, decoded a few at a time. */
export async function* rowsFrom(start: Address, { session, turn }: Invocation): AsyncGenerator<Row> {
  for (let anchor = start, offset = 0; ; offset = 1) {
    await turn();
    for (const row of await session.disassemble(anchor, offset, BATCH)) {
      if (row.kind === 'outside') return;
      anchor = addressOfRow(row);
      yield row;
    }
  }
}

export function endOfRow(row: Row): Address {
  if (row.kind === 'instruction') return row.instruction.address + BigInt(row.instruction.bytes.length);
  return row.address + BigInt(row.kind === 'invalid' ? row.bytes.length : 1);
}

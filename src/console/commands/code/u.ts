import type { Address } from '../../../base/address';
import { InputError } from '../../../base/errors';
import { LIMITS } from '../../../base/limits';
import { addressOfRow, type Row } from '../../../session/disassembly';
import type { Command, Invocation, Position } from '../../command';
import { Arguments } from '../../masm/arguments';
import type { Remembered } from '../../state';
import { currentAddress, loadSymbolsAt, missingCode } from './code-arguments';
import { labelAt, listingOf, rowText, startsSymbol } from './listing';
import { endOfRow, rowsFrom } from './rows';

const DEFAULT_COUNT = 8n;
/** An `L` that starts a name, as in `lib!end`, starts no count. */
const COUNT_SIGN = /^l(?=[\da-f]+\b(?!!)|0[nxty]|\W)\s*\??/i;

/** The last listing, which counts only until the console moves. */
const LISTED: Remembered<{ last?: { position: Position; start: Address; end: Address } }> = () => ({});

export const unassemble: Command = {
  names: ['u', 'uu'],
  usage: 'u[u] [ADDRESS [L COUNT | END]]',
  summary: 'Disassemble 8 instructions or a range; with no address, carry on. uu goes on past missing bytes',
  async run(invocation) {
    const { session, print } = invocation;
    const args = await Arguments.of(invocation);
    const start = await startOf(args, 'end', invocation);
    const count = args.atEnd ? DEFAULT_COUNT : takeCount(args);
    const end = count === undefined ? start + (args.rangeFrom(start, 1)?.count ?? 0n) - 1n : undefined;
    args.end();
    await loadSymbolsAt(start, invocation);
    let shown = 0n;
    for await (const row of rowsFrom(start, invocation)) {
      const address = addressOfRow(row);
      if (shown === count || (end !== undefined && shown > 0n && address >= end)) return;
      const label = shown++ === 0n || startsSymbol(session, address) ? labelAt(invocation, address) : undefined;
      if (label) print(label.text, label.link);
      print(rowText(session, row));
      remember(start, row, invocation);
      if (row.kind === 'missing' && invocation.name.toLowerCase() === 'u') throw missingCode(address, invocation);
    }
  },
};

export const unassembleBackwards: Command = {
  names: ['ub'],
  usage: 'ub [ADDRESS [L COUNT]]',
  summary: 'Disassemble the 8 instructions before an address; with no address, carry on backwards',
  async run(invocation) {
    const args = await Arguments.of(invocation);
    const end = await startOf(args, 'start', invocation);
    const count = Number(takeCount(args) ?? DEFAULT_COUNT);
    args.end();
    if (count > LIMITS.instructions) throw new InputError(`ub shows at most ${LIMITS.instructions} instructions.`);
    await loadSymbolsAt(end, invocation);
    const rows = (await invocation.session.disassemble(end, -count, count)).filter(({ kind }) => kind !== 'outside');
    const lastGap = rows.findLastIndex(({ kind }) => kind === 'missing');
    const shown = rows.slice(Math.max(0, lastGap));
    for (const { text, link } of listingOf(invocation, shown)) invocation.print(text, link);
    const [first, last] = [shown[0], shown.at(-1)];
    if (first && last) remember(addressOfRow(first), last, invocation);
    if (first?.kind === 'missing') throw missingCode(first.address, invocation);
  },
};

async function startOf(args: Arguments, side: 'start' | 'end', invocation: Invocation): Promise<Address> {
  if (!args.atEnd && !/^l\s*[\d?]/i.test(args.rest)) return args.expression();
  const { last } = invocation.state.recall(LISTED);
  const { stack, frameIndex } = invocation.position;
  const isCurrent = last?.position.stack === stack && last.position.frameIndex === frameIndex;
  return isCurrent ? last[side] : currentAddress(invocation);
}

function takeCount(args: Arguments): bigint | undefined {
  if (args.take(COUNT_SIGN) === undefined) return undefined;
  if (args.rest.startsWith('-')) throw new InputError('A count cannot be negative here.', 'ub goes backwards.');
  return args.expression();
}

function remember(start: Address, last: Row, { state, position }: Invocation): void {
  state.recall(LISTED).last = { position, start, end: endOfRow(last) };
}

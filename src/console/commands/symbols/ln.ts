import { hex, type Address, type Rva } from '../../../base/address';
import { symbolicName } from '../../../session/code-location';
import type { Session } from '../../../session/session';
import type { ListedSymbol } from '../../../symbols/module-symbols';
import type { Module } from '../../../target/target';
import type { Command, Invocation } from '../../command';
import { formatPointer } from '../../format';
import { mismatchMark } from '../../symbol-lookup';
import { codeAddressIn, takeOptions } from '../code/code-arguments';
import type { ListingLine } from '../code/listing';
import { SOURCE_LINES } from '../stacks/lines';
import { detailOf, isFunction, sizeOf, type Found } from './symbol-text';

export const nearestSymbols: Command = {
  names: ['ln'],
  usage: 'ln [ADDRESS]',
  summary: 'Show the symbols on either side of an address',
  async run(invocation) {
    const address = await codeAddressIn(takeOptions(invocation, ['D'])[1], invocation);
    for (const { text, link } of nearestLines(address, invocation)) invocation.print(text, link);
  },
};

export function nearestLines(address: Address, { session, state }: Invocation): ListingLine[] {
  const location = session.locate(address);
  const { module, symbol: holder } = location;
  if (!module) {
    const unloaded = symbolicName(location);
    return [
      { text: `No loaded module holds ${formatPointer(session, address)}.${unloaded ? ` It was ${unloaded}.` : ''}` },
    ];
  }
  const rva = Number(address - module.start);
  const files = session.filesOf(module);
  const around = [...(holder ? [holder] : []), ...(files.symbols?.directory.around(rva) ?? [])];
  const [nearest] = around.filter((one) => one.rva <= rva).sort((a, b) => b.rva - a.rva);
  const before =
    holder?.kind === 'function'
      ? holder
      : (around.find((one) => one.kind === 'data' && one.rva === nearest?.rva) ?? nearest);
  const [after] = around.filter((one) => one.rva > rva).sort((a, b) => a.rva - b.rva);

  const place = (symbol: ListedSymbol | undefined): string =>
    `(${formatPointer(session, module.start + BigInt(symbol?.rva ?? 0))})   ${nameOf(module, symbol)}`;
  const distance = rva - (before?.rva ?? 0);
  const sides = [place(before) + (distance === 0 ? '' : `+${hex(distance)}`), ...(after ? [place(after)] : [])];
  const line = state.recall(SOURCE_LINES).shown ? location.line : undefined;
  const source = line ? ` [${line.file.path} @ ${line.line}] ` : '';
  const head = { text: source + sides.join('   |  ') + mismatchMark(module, session), link: line && { line, module } };

  if (!before) return [head, ...(files.symbols ? [] : [{ text: `(${module.fileName}: ${files.status}.)` }])];
  const found = { symbol: before, module };
  const exact = ['Exact matches:', `    ${nameOf(module, before)} ${detailOf(found, session)}`];
  const folded = files.symbols?.isFolded(rva)
    ? ['(Other functions share this code, and any of them may be meant.)']
    : [];
  return [head, ...[...(distance === 0 ? exact : doubtsOf(found, rva, session)), ...folded].map((text) => ({ text }))];
}

function nameOf(module: Module, symbol: ListedSymbol | undefined): string {
  return symbol ? `${module.name}!${symbol.name}` : module.name;
}

/** Why the symbol before `rva` may not be the one that holds it. */
function doubtsOf(found: Found, rva: Rva, session: Session): string[] {
  const { symbol, module } = found;
  const name = nameOf(module, symbol);
  const size = sizeOf(found, session);
  if (size) return rva < symbol.rva + size ? [] : [`(The address lies past the end of ${name}.)`];
  if (symbol.kind === 'data') return [];
  if (session.locate(module.start + BigInt(rva)).symbol?.rva !== symbol.rva) {
    return [`(The address is not in ${name}: it lies in another section, or in something that has no symbol.)`];
  }
  if (symbol.kind !== 'export') return [];
  const kind = isFunction(found, session) ? 'a function' : 'data';
  return [`(Only the exports of ${module.fileName} are known, so this may be ${kind} that is not exported.)`];
}

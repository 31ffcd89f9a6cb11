import type { Address } from '../base/address';
import { isSameRecord, membersOf, selfAndBases } from './parts';
import type { Process } from './process';
import { addressOf, wrapAddress, type Value } from './value';
import { contradicts, startOfWhole, tableAt } from './whole-object';

/** The object that `record` is a base-class part of. `undefined` if it is whole itself, or if that is not certain. */
export function mostDerived(record: Value, process: Process): Value | undefined {
  const { type } = record;
  const address = addressOf(record);
  if (address === undefined || type.kind !== 'record') return undefined;
  const [slot] = vtableSlots(record, process);
  const table = slot === undefined ? undefined : tableAt(slot, process);
  if (slot === undefined || !table || isSameRecord(type, table.type)) return undefined;

  const wholeAt = (start: Address): Value => ({
    type: table.type,
    located: { kind: 'memory', address: wrapAddress(start, process) },
    doubt: record.doubt,
    module: table.module,
  });
  // Without RTTI other data lies before a table, and while a base is constructed the offsets are those of another layout.
  const fits = (whole: Value): boolean =>
    [...selfAndBases(whole, process)].some(
      ({ part }) => isSameRecord(type, part.type) && addressOf(part) === address,
    ) && ![...vtableSlots(whole, process)].some((other) => contradicts(other, table.type, process));

  const recorded = startByLocator(slot, table.address, process) ?? startByOffsetToTop(slot, table.address, process);
  if (recorded !== undefined && fits(wholeAt(recorded))) return wholeAt(recorded);
  const start = startOfWhole({ type, address }, table.type, process);
  return start === undefined ? undefined : wholeAt(start);
}

/** Where an object holds pointers to tables of virtual functions. */
function* vtableSlots(record: Value, process: Process): Generator<Address> {
  for (const { part } of selfAndBases(record, process)) {
    const address = addressOf(part);
    if (address !== undefined && membersOf(part)?.hasOwnVtable) yield address;
  }
}

/** MSVC puts a pointer to the complete-object locator before the table. */
function startByLocator(slot: Address, table: Address, { target }: Process): Address | undefined {
  const { memory, cpu } = target;
  const locator = memory.unsigned(table - BigInt(cpu.pointerSize), cpu.pointerSize);
  const bytes = locator === undefined ? undefined : memory.read(locator, 12);
  if (bytes?.length !== 12 || bytes.readUInt32LE() !== (cpu.pointerSize === 8 ? 1 : 0)) return undefined;
  const displacementOffset = BigInt(bytes.readUInt32LE(8));
  if (displacementOffset > slot) return undefined;
  const displacement = displacementOffset === 0n ? 0n : memory.unsigned(slot - displacementOffset, 4);
  return displacement === undefined
    ? undefined
    : slot - BigInt(bytes.readUInt32LE(4)) - BigInt.asIntN(32, displacement);
}

/** The Itanium ABI puts the distance to the whole object two slots before the table. */
function startByOffsetToTop(slot: Address, table: Address, { target }: Process): Address | undefined {
  const size = target.cpu.pointerSize;
  const distance = target.memory.unsigned(table - BigInt(2 * size), size);
  return distance === undefined ? undefined : slot + BigInt.asIntN(size * 8, distance);
}

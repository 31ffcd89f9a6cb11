import type { Address } from '../base/address';
import type { RecordType } from '../symbols/types';
import type { Module } from '../target/target';
import { fixedParts, virtualBasesOf, virtualLayouts, type Subobject } from './object-layout';
import type { Process } from './process';
import { wrapAddress } from './value';

// Finds the object around a base-class part from symbols and the object's own bytes, without the binary's tables.

/** An object of `type` at `address`, which may be part of a larger one. */
export interface Placed {
  readonly type: RecordType;
  readonly address: Address;
}

/** A table of virtual functions or of virtual bases. */
export interface ClassTable {
  readonly address: Address;
  readonly module: Module;
  /** The class of the whole objects that use it. */
  readonly type: RecordType;
}

/** The table that the pointer at `slot` leads to. */
export function tableAt(slot: Address, process: Process): ClassTable | undefined {
  const { memory, cpu } = process.target;
  const address = memory.unsigned(slot, cpu.pointerSize);
  const module = address === undefined ? undefined : process.target.moduleAt(address);
  if (address === undefined || !module) return undefined;
  const info = process.debugInfoOf(module);
  const name = info?.classOfVtable(Number(address - module.start));
  const type = name === undefined ? undefined : info?.types.named(name);
  return type?.kind === 'record' ? { address, module, type } : undefined;
}

/** Whether the dump holds a pointer at `slot` that is not to a table of `whole`. */
export function contradicts(slot: Address, whole: RecordType, process: Process): boolean {
  const { memory, cpu } = process.target;
  return memory.unsigned(slot, cpu.pointerSize) !== undefined && tableAt(slot, process)?.type.name !== whole.name;
}

/** Where the object of class `whole` around `part` begins, if only one place fits. */
export function startOfWhole(part: Placed, whole: RecordType, process: Process): Address | undefined {
  const isPart = ({ type }: Subobject): boolean => type.name === part.type.name;
  if (virtualBasesOf(whole).some(({ type }) => fixedParts({ type, offset: 0 }).some(isPart))) {
    return only(arrangementsAround(part, whole, process).map(({ start }) => start));
  }
  const parts = fixedParts({ type: whole, offset: 0 });
  const starts = parts.filter(isPart).map(({ offset }) => moved(part.address, -offset, process));
  const slots = vtableOffsets(parts);
  return only(
    starts.filter((start) => !slots.some((slot) => contradicts(moved(start, slot, process), whole, process))),
  );
}

/** The virtual base `base` of `derived`, whose pointer to a table of virtual bases lies at `pointerOffset`. */
export function inferVirtualBase(
  derived: Placed,
  base: RecordType,
  pointerOffset: number,
  process: Process,
): Address | undefined {
  const whole = tableAt(moved(derived.address, pointerOffset, process), process)?.type;
  return only(
    (whole ? arrangementsAround(derived, whole, process) : []).flatMap(({ start, virtualBases }) =>
      virtualBases.filter(({ type }) => type.name === base.name).map(({ offset }) => moved(start, offset, process)),
    ),
  );
}

/** Those in which every pointer to a table is in the dump, and leads to one of `whole`. */
function arrangementsAround(
  part: Placed,
  whole: RecordType,
  process: Process,
): { start: Address; virtualBases: readonly Subobject[] }[] {
  return virtualLayouts(whole, process.target.cpu.pointerSize).flatMap((virtualBases) => {
    const parts = [{ type: whole, offset: 0 }, ...virtualBases].flatMap(fixedParts);
    const baseTableOffsets = parts.flatMap(({ type, offset }) =>
      virtualBasesOf(type)
        .slice(0, 1)
        .map(({ placement }) => offset + placement.pointerOffset),
    );
    const slots = [...new Set([...vtableOffsets(parts), ...baseTableOffsets])];
    return parts
      .filter(({ type }) => type.name === part.type.name)
      .map(({ offset }) => ({ start: moved(part.address, -offset, process), virtualBases }))
      .filter(({ start }) =>
        slots.every((slot) => tableAt(moved(start, slot, process), process)?.type.name === whole.name),
      );
  });
}

function vtableOffsets(parts: readonly Subobject[]): number[] {
  return parts.filter(({ type }) => type.members()?.hasOwnVtable).map(({ offset }) => offset);
}

function moved(address: Address, distance: number, process: Process): Address {
  return wrapAddress(address + BigInt(distance), process);
}

function only(addresses: readonly Address[]): Address | undefined {
  return new Set(addresses).size === 1 ? addresses[0] : undefined;
}

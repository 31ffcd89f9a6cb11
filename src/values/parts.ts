import { InputError } from '../base/errors';
import { PRIMITIVE, pointerTo } from '../symbols/primitive-types';
import type { BaseClass, Field, RecordMembers, RecordType, Type } from '../symbols/types';
import type { Module } from '../target/target';
import type { Process } from './process';
import { canonicalName, typeName } from './type-name';
import {
  addressOf,
  orUnavailable,
  readInteger,
  slice,
  UnavailableError,
  wrapAddress,
  type Located,
  type Value,
} from './value';
import { inferVirtualBase } from './whole-object';

// From a value to its parts. Only following a pointer, or finding a virtual base, reads memory.

const DEEPEST_BASE = 64;
const MOST_BASES = 4096;

/** The part of `whole` that lies `offset` bytes into it. */
export function partAt(whole: Value, offset: number, type: Type, process: Process): Value {
  const doubt = whole.doubt ?? (whole.type.kind === 'record' ? whole.type.doubt : undefined);
  return { type, located: slice(whole.located, offset, type.size, process), doubt, module: whole.module };
}

export function fieldOf(record: Value, field: Field, process: Process): Value {
  return { ...partAt(record, field.offset, field.type, process), bits: field.bits };
}

/** What a pointer or reference leads to, `index` elements on. An unreadable pointer gives an unavailable value. */
export function follow(pointer: Value, process: Process, index = 0n): Value {
  if (pointer.type.kind !== 'pointer') throw new InputError(`${typeName(pointer.type)} is not a pointer.`);
  const { type, module } = complete(pointer.type.target, pointer.module, process);
  const address = orUnavailable(() => readInteger(pointer, process));
  const located: Located =
    address instanceof UnavailableError
      ? { kind: 'unavailable', reason: address.reason }
      : { kind: 'memory', address: wrapAddress(address + index * BigInt(type.size), process) };
  return { type, located, doubt: pointer.doubt, module };
}

/** A reference stands for what it refers to. */
export function withoutReference(value: Value, process: Process): Value {
  return value.type.kind === 'pointer' && value.type.form !== 'pointer' ? follow(value, process) : value;
}

/** A type that one module only declares may be defined by another whose symbols are loaded. */
export function complete(
  type: Type,
  module: Module | undefined,
  process: Process,
): { type: Type; module: Module | undefined } {
  if (type.kind !== 'record' || type.members()) return { type, module };
  for (const other of process.target.modules) {
    const found = other === module ? undefined : process.debugInfoOf(other)?.types.named(type.name);
    if (found?.kind === 'record' && found.members()) return { type: found, module: other };
  }
  return { type, module };
}

export function membersOf({ type }: Value): RecordMembers | undefined {
  return type.kind === 'record' ? type.members() : undefined;
}

export function baseOf(derived: Value, { type, placement }: BaseClass, process: Process): Value {
  if (placement.kind === 'fixed') return partAt(derived, placement.offset, type, process);
  const { pointerSize } = process.target.cpu;
  const { pointerOffset, index, isItanium } = placement;
  const entry = isItanium && pointerSize === 8 ? PRIMITIVE.int64 : PRIMITIVE.int;
  const table = partAt(derived, pointerOffset, pointerTo(entry, pointerSize), process);
  const place = isItanium ? BigInt(-4 * index) / BigInt(entry.size) : BigInt(index);
  const distance = orUnavailable(() => readInteger(follow(table, process, place), process));
  if (!(distance instanceof UnavailableError)) return partAt(derived, pointerOffset + Number(distance), type, process);
  const start = addressOf(derived);
  const address =
    start === undefined || derived.type.kind !== 'record'
      ? undefined
      : inferVirtualBase({ type: derived.type, address: start }, type, pointerOffset, process);
  const located: Located =
    address === undefined ? { kind: 'unavailable', reason: distance.reason } : { kind: 'memory', address };
  return { type, located, doubt: derived.doubt, module: derived.module };
}

/** The bases that a view lists: those that the class names itself. */
export function directBases(members: RecordMembers): BaseClass[] {
  return members.bases.filter(({ placement }) => placement.kind === 'fixed' || placement.isDirect);
}

/** The object itself, then its base-class parts, nearest first, each with the bases that lead to it. */
export function* selfAndBases(record: Value, process: Process): Generator<{ part: Value; path: readonly BaseClass[] }> {
  const queue = [{ part: record, path: [] as readonly BaseClass[] }];
  for (const entry of queue) {
    yield entry;
    const members = entry.path.length < DEEPEST_BASE && queue.length < MOST_BASES ? membersOf(entry.part) : undefined;
    for (const base of members ? directBases(members) : []) {
      queue.push({ part: baseOf(entry.part, base, process), path: [...entry.path, base] });
    }
  }
}

export function isSameRecord(a: RecordType, b: Type): boolean {
  return b.kind === 'record' && (a.name === b.name || canonicalName(a.name) === canonicalName(b.name));
}

/** The data member `name` of an object or its bases. Throws if two bases have one and neither hides the other. */
export function findField(record: Value, name: string, process: Process): Value | undefined {
  const hits: { value: Value; owner: Type; path: readonly BaseClass[] }[] = [];
  for (const { part, path } of selfAndBases(record, process)) {
    if (hits.some((hit) => hit.path.every((base, index) => path[index] === base))) continue;
    const value = ownField(part, name, process, 0);
    if (value && path.length === 0) return value;
    if (value) hits.push({ value, owner: part.type, path });
  }
  const [first, ...others] = hits;
  const isVirtual = (path: readonly BaseClass[]): boolean => path.some(({ placement }) => placement.kind === 'virtual');
  const rival = others.find(({ path }) => !isVirtual(path));
  if (first && rival) {
    const [one, other] = [typeName(first.owner), typeName(rival.owner)];
    throw new InputError(`"${name}" is ambiguous: it is in ${one} and in ${other}.`, `Write ${one}::${name}.`);
  }
  return first?.value;
}

function ownField(record: Value, name: string, process: Process, depth: number): Value | undefined {
  const fields = membersOf(record)?.fields ?? [];
  const named = fields.find((field) => field.name === name);
  if (named) return fieldOf(record, named, process);
  for (const field of depth < 4 ? fields.filter((one) => one.name === '') : []) {
    const inner = ownField(fieldOf(record, field, process), name, process, depth + 1);
    if (inner) return inner;
  }
  return undefined;
}

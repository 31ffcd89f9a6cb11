import type { Field, RecordType, Type } from '../../../symbols/types';
import { pointerTo, PRIMITIVE } from '../../../symbols/primitive-types';
import { globalValue } from '../../../values/frame/globals';
import { fixedParts, virtualBasesOf, virtualLayouts, type VirtualBase } from '../../../values/object-layout';
import { baseOf, fieldOf } from '../../../values/parts';
import type { Process } from '../../../values/process';
import { addressOf, type Value } from '../../../values/value';

export interface Member {
  readonly name: string;
  /** From the start of the object. It is unknown in a virtual base whose place neither memory nor the size tells. */
  readonly place: number | 'unknown' | 'static';
  readonly value: Value;
}

/** As WinDbg lists them: the members of the bases among the class's own, in the order of memory. */
export function flatMembers(object: Value, type: RecordType, process: Process): Member[] {
  const ofVirtualBases = virtualBasesOf(type).flatMap((base) => {
    const part = baseOf(object, base, process);
    const start = distanceTo(part, object) ?? offsetByLayout(type, base, process);
    return fixedFields(base.type, process).map((field) => memberOf(part, field, start, process));
  });
  return [
    ...fixedFields(type, process).map((field) => memberOf(object, field, 0, process)),
    ...ofVirtualBases,
    ...staticMembers(object, type, process),
  ];
}

function memberOf(part: Value, field: Field, start: number | undefined, process: Process): Member {
  const place = start === undefined ? 'unknown' : start + field.offset;
  return { name: field.name || '<unnamed>', place, value: fieldOf(part, field, process) };
}

/** Each class's fields stay in their declared order, which differs from that of memory in a union. */
function fixedFields(type: RecordType, process: Process): Field[] {
  const table: Type = pointerTo(PRIMITIVE.void, process.target.cpu.pointerSize);
  const runs = fixedParts({ type, offset: 0 }).flatMap((part): Field[][] => {
    const members = part.type.members();
    return [
      members?.hasOwnVtable ? [{ name: '__VFN_table', type: table, offset: part.offset }] : [],
      (members?.fields ?? []).map((field) => ({ ...field, offset: part.offset + field.offset })),
    ];
  });
  return runs.sort(([a], [b]) => (a?.offset ?? 0) - (b?.offset ?? 0)).flat();
}

function distanceTo(part: Value, object: Value): number | undefined {
  const [inner, outer] = [addressOf(part), addressOf(object)];
  return inner === undefined || outer === undefined || inner < outer ? undefined : Number(inner - outer);
}

function offsetByLayout(type: RecordType, base: VirtualBase, process: Process): number | undefined {
  const offsets = virtualLayouts(type, process.target.cpu.pointerSize).map(
    (layout) => layout.find((part) => part.type === base.type)?.offset,
  );
  return new Set(offsets).size === 1 ? offsets[0] : undefined;
}

/** Those with an address. A constant has none. */
function staticMembers({ module }: Value, type: RecordType, process: Process): Member[] {
  if (!module) return [];
  return (type.members()?.statics ?? []).flatMap(({ name }) => {
    const symbol = process.debugInfoOf(module)?.global(`${type.name}::${name}`, undefined);
    const value = symbol?.kind === 'data' ? globalValue(symbol, module, undefined, process) : undefined;
    return value ? [{ name, place: 'static', value }] : [];
  });
}

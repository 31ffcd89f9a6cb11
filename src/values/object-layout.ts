import type { BaseClass, RecordType, Type } from '../symbols/types';

// A PDB does not say where a virtual base lies: the binary's tables do, and small dumps lack them.
// So MSVC's layout is worked out again, and counts only if it gives the size that the PDB records.

/** The class itself or one of its bases. */
export interface Subobject {
  readonly type: RecordType;
  readonly offset: number;
}

export type VirtualBase = BaseClass & { readonly placement: { readonly kind: 'virtual' } };

const MOST_SUBOBJECTS = 512;
const MOST_VIRTUAL_BASES = 8;
const MOST_MEMBER_TYPES = 4096;
/** The field that may come before a virtual base with virtual functions. No record tells whether it does. */
const VTORDISP_SIZE = 4;

export function virtualBasesOf(type: RecordType): VirtualBase[] {
  return (type.members()?.bases ?? []).filter((base): base is VirtualBase => base.placement.kind === 'virtual');
}

/** `start` and all that it holds through bases that are not virtual. */
export function fixedParts(start: Subobject): Subobject[] {
  const parts = [start];
  for (const { type, offset } of parts) {
    for (const { type: base, placement } of type.members()?.bases ?? []) {
      if (placement.kind === 'fixed' && parts.length < MOST_SUBOBJECTS)
        parts.push({ type: base, offset: offset + placement.offset });
    }
  }
  return parts;
}

/** The ways in which the virtual bases of a whole object of `type` may lie. None where that cannot be worked out. */
export function virtualLayouts(type: RecordType, pointerSize: number): (readonly Subobject[])[] {
  const bases = virtualBasesOf(type).sort((a, b) => a.placement.index - b.placement.index);
  const isOutOfReach = ({ type, placement }: VirtualBase): boolean =>
    placement.isItanium === true || dataEnd(type, pointerSize) === 0;
  if (bases.length > MOST_VIRTUAL_BASES || bases.some(isOutOfReach)) return [];
  if (!listsEveryVirtualBase(type)) return [];
  if (bases.length > 1 && !liesInTableOrder(type)) return [];
  let layouts = [{ placed: [] as Subobject[], end: fixedSize(type, pointerSize) }];
  for (const { type: base } of bases) {
    const hasVtable = fixedParts({ type: base, offset: 0 }).some((part) => part.type.members()?.hasOwnVtable);
    const [alignment, size] = [alignmentOf([base], pointerSize), fixedSize(base, pointerSize)];
    layouts = layouts.flatMap(({ placed, end }) => {
      const offsets = new Set([roundUp(end, alignment), roundUp(end + (hasVtable ? VTORDISP_SIZE : 0), alignment)]);
      return [...offsets].map((offset) => ({ placed: [...placed, { type: base, offset }], end: offset + size }));
    });
  }
  // Only 64-bit targets pad the end of a class that has virtual bases.
  const unit = pointerSize === 8 ? alignmentOf([type], pointerSize) : 1;
  return layouts.filter(({ end }) => roundUp(end, unit) === type.size).map(({ placed }) => placed);
}

/** clang leaves out a virtual base that is also a direct base that is not virtual. */
function listsEveryVirtualBase(type: RecordType): boolean {
  const listed = virtualBasesOf(type).map((base) => base.type);
  const names = new Set(listed.map(({ name }) => name));
  return [type, ...listed]
    .flatMap((one) => fixedParts({ type: one, offset: 0 }))
    .every((part) => virtualBasesOf(part.type).every((base) => names.has(base.type.name)));
}

/** They lie in the order of declaration, but a table that is shared with a base lists that base's first. */
function liesInTableOrder(type: RecordType): boolean {
  return fixedParts({ type, offset: 0 }).every((part) => {
    const inherits = fixedParts(part)
      .slice(1)
      .some((base) => virtualBasesOf(base.type).length > 0);
    return !inherits || !virtualBasesOf(part.type).some(({ placement }) => placement.isDirect);
  });
}

/** The size without the virtual bases. */
function fixedSize(type: RecordType, pointerSize: number): number {
  if (virtualBasesOf(type).length === 0) return type.size;
  const parts = fixedParts({ type, offset: 0 });
  const fields = parts.flatMap((part) => part.type.members()?.fields ?? []).map((field) => field.type);
  return roundUp(dataEnd(type, pointerSize), Math.max(pointerSize, alignmentOf(fields, pointerSize)));
}

function dataEnd(type: RecordType, pointerSize: number): number {
  let end = 0;
  for (const part of fixedParts({ type, offset: 0 })) {
    const members = part.type.members();
    const ends = [
      members?.hasOwnVtable ? pointerSize : 0,
      ...virtualBasesOf(part.type).map(({ placement }) => placement.pointerOffset + pointerSize),
      ...(members?.fields ?? []).map((field) => field.offset + field.type.size),
    ];
    for (const own of ends) if (own > 0) end = Math.max(end, part.offset + own);
  }
  return end;
}

/** The largest natural alignment among `types`. */
function alignmentOf(types: readonly Type[], pointerSize: number): number {
  const seen = new Set(types);
  let alignment = 1;
  for (const type of seen) {
    if (seen.size > MOST_MEMBER_TYPES) return NaN;
    if (type.kind === 'array') {
      seen.add(type.element);
    } else if (type.kind === 'record') {
      const members = type.members();
      if (members?.hasOwnVtable || virtualBasesOf(type).length > 0) alignment = Math.max(alignment, pointerSize);
      for (const member of [...(members?.bases ?? []), ...(members?.fields ?? [])]) seen.add(member.type);
    } else {
      const isData = type.kind === 'member pointer' && type.target.kind !== 'function';
      alignment = Math.max(alignment, type.kind !== 'member pointer' ? type.size : isData ? 4 : pointerSize);
    }
  }
  return alignment;
}

function roundUp(offset: number, unit: number): number {
  return Math.ceil(offset / unit) * unit;
}

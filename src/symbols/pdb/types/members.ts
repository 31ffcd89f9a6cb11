import { FormatError } from '../../../base/errors';
import type { ListEntry, VirtualBaseEntry } from '../../../formats/pdb/field-lists';
import type { Tag } from '../../../formats/pdb/tag-records';
import type { BaseClass, BitField, EnumType, Field, PrimitiveType, RecordMembers, Type } from '../../types';

export interface MemberTypes {
  byIndex(index: number): Type;
  bitsOf(index: number): BitField | undefined;
}

export function membersFrom(tag: Tag, entries: readonly ListEntry[], types: MemberTypes): RecordMembers {
  const bases: BaseClass[] = [];
  const indirectBases: BaseClass[] = [];
  const fields: Field[] = [];
  const statics: RecordMembers['statics'][number][] = [];
  const nestedTypes = new Map<string, () => Type>();
  const abi = isItanium(
    tag,
    entries.filter((entry) => entry.kind === 'virtual base'),
  ) && { isItanium: true };
  const addBase = (list: BaseClass[], index: number, placement: BaseClass['placement']): void => {
    const type = types.byIndex(index);
    if (type.kind === 'record') list.push({ type, placement });
  };
  for (const entry of entries) {
    if (entry.kind === 'base') {
      addBase(bases, entry.type, { kind: 'fixed', offset: entry.offset });
    } else if (entry.kind === 'virtual base') {
      const { isDirect, pointerOffset, index } = entry;
      addBase(isDirect ? bases : indirectBases, entry.type, {
        kind: 'virtual',
        isDirect,
        pointerOffset,
        index,
        ...abi,
      });
    } else if (entry.kind === 'field') {
      const bits = types.bitsOf(entry.type);
      fields.push({ name: entry.name, type: types.byIndex(entry.type), offset: entry.offset, ...(bits && { bits }) });
    } else if (entry.kind === 'static') {
      statics.push({ name: entry.name, type: types.byIndex(entry.type) });
    } else if (entry.kind === 'nested') {
      nestedTypes.set(entry.name, () => types.byIndex(entry.type));
    }
  }
  const hasOwnVtable = entries.some(({ kind }) => kind === 'vtable');
  return { bases: [...bases, ...indirectBases], fields, statics, nestedTypes, hasOwnVtable };
}

/** Where the mangled name does not tell: MSVC numbers virtual bases from 1, and Itanium's lie beyond two other slots. */
function isItanium({ uniqueName = '' }: Tag, virtualBases: readonly VirtualBaseEntry[]): boolean {
  return uniqueName.startsWith('_Z') || (!uniqueName.startsWith('.?') && virtualBases.every(({ index }) => index > 2));
}

/** Compilers write a value in its shortest form, with or without a sign, whatever the enum's type is. */
export function enumeratorsFrom(
  entries: readonly ListEntry[],
  underlying: PrimitiveType,
): ReturnType<EnumType['enumerators']> {
  const bits = underlying.size * 8;
  const fit = (value: bigint): bigint =>
    underlying.encoding === 'signed' ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
  return entries.flatMap((entry) =>
    entry.kind === 'enumerator' ? [{ name: entry.name, value: fit(entry.value) }] : [],
  );
}

export function integerType(type: Type): PrimitiveType {
  if (type.kind === 'primitive' && type.encoding !== 'float' && type.encoding !== 'void') return type;
  throw new FormatError('an enum is not based on an integer');
}

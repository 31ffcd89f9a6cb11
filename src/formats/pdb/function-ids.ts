import { hex } from '../../base/address';
import { FormatError } from '../../base/errors';
import { Reader } from '../../base/reader';
import { readTag } from './tag-records';
import type { TypeStream } from './type-stream';

const LF_FUNC_ID = 0x1601;
const LF_MFUNC_ID = 0x1602;
const LF_SUBSTR_LIST = 0x1604;
const LF_STRING_ID = 0x1605;
const WHAT = 'a type record';
const MOST_SUBSTRINGS = 256;
const HASHED_NAMESPACE = /\?A0x[\da-f]{8}/g;

/** `type` is an index of the TPI stream. So is `owner` for a method; else it is a string of the IPI stream, or 0. */
export function readFunctionId(
  id: number,
  ids: TypeStream,
): { kind: number; owner: number; type: number; name: string } {
  const { kind, body } = ids.record(id);
  if (kind !== LF_FUNC_ID && kind !== LF_MFUNC_ID) throw new FormatError(`record ${hex(id)} is not a function`);
  const reader = new Reader(body, WHAT);
  return { kind, owner: reader.u32(), type: reader.u32(), name: reader.cString() };
}

/** The qualified name of the function that record `id` of the IPI stream stands for. */
export function functionNameOf(id: number, ids: TypeStream, types: TypeStream): string {
  const { kind, owner, name } = readFunctionId(id, ids);
  const scope = owner === 0 ? '' : kind === LF_FUNC_ID ? stringOfId(owner, ids) : typeName(owner, types);
  return scope === ''
    ? name
    : `${scope.replace(HASHED_NAMESPACE, "`anonymous namespace'")}::${spelledOut(name, scope)}`;
}

/** MSVC records constructors and destructors as `{ctor}` and `{dtor}` here, unlike in their own symbols. */
function spelledOut(name: string, className: string): string {
  if (name !== '{ctor}' && name !== '{dtor}') return name;
  let start = className.length;
  for (let depth = 0; start > 0 && !(depth === 0 && className.endsWith('::', start)); start--) {
    depth += Number(className[start - 1] === '>') - Number(className[start - 1] === '<');
  }
  return (name === '{dtor}' ? '~' : '') + className.slice(start);
}

function typeName(index: number, types: TypeStream): string {
  return index < types.firstIndex ? '' : (readTag(types.record(index))?.name ?? '');
}

/** A long string is stored as a list of its first parts, and the rest. */
export function stringOfId(id: number, ids: TypeStream): string {
  const open = (index: number, kind: number): Reader => {
    const record = ids.record(index);
    if (record.kind !== kind) throw new FormatError(`record ${hex(index)} is not part of a name`);
    return new Reader(record.body, WHAT);
  };
  const string = open(id, LF_STRING_ID);
  const listId = string.u32();
  if (listId === 0) return string.cString();
  const list = open(listId, LF_SUBSTR_LIST);
  const length = Math.min(list.u32(), MOST_SUBSTRINGS);
  return Array.from({ length }, () => open(list.u32(), LF_STRING_ID).skip(4).cString()).join('') + string.cString();
}

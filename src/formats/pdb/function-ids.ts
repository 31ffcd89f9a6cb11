import { hex } from '../../base/address';
import { FormatError } from '../../base/errors';
import { Reader } from '../../base/reader';
import type { TypeStream } from './type-stream';

const LF_FUNC_ID = 0x1601;
const LF_MFUNC_ID = 0x1602;
const LF_SUBSTR_LIST = 0x1604;
const LF_STRING_ID = 0x1605;
const WHAT = 'a type record';
const MOST_SUBSTRINGS = 256;
const HASHED_NAMESPACE = /\?A0x[\da-f]{8}/g;

/** What lies before the name of a class, struct, union, enum or interface: bytes, then numbers of varying size. */
const NAMED_TYPES = new Map([
  [0x1504, { bytes: 16, numbers: 1 }],
  [0x1505, { bytes: 16, numbers: 1 }],
  [0x1506, { bytes: 8, numbers: 1 }],
  [0x1507, { bytes: 12, numbers: 0 }],
  [0x1519, { bytes: 16, numbers: 1 }],
  [0x1608, { bytes: 16, numbers: 2 }],
  [0x1609, { bytes: 16, numbers: 2 }],
  [0x160a, { bytes: 8, numbers: 2 }],
  [0x160b, { bytes: 16, numbers: 2 }],
]);

/** The bytes that follow a number's prefix. A smaller number is its own prefix. */
const NUMBER_SIZES = new Map([
  [0x8000, 1],
  [0x8001, 2],
  [0x8002, 2],
  [0x8003, 4],
  [0x8004, 4],
  [0x8009, 8],
  [0x800a, 8],
]);

/** The qualified name of the function that record `id` of the IPI stream stands for. */
export function functionNameOf(id: number, ids: TypeStream, types: TypeStream): string {
  const { kind, body } = ids.record(id);
  if (kind !== LF_FUNC_ID && kind !== LF_MFUNC_ID) throw new FormatError(`record ${hex(id)} is not a function`);
  const reader = new Reader(body, WHAT);
  const owner = reader.u32();
  const name = reader.skip(4).cString();
  const scope = owner === 0 ? '' : kind === LF_FUNC_ID ? scopeName(owner, ids) : typeName(owner, types);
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
  if (index < types.firstIndex) return '';
  const { kind, body } = types.record(index);
  const layout = NAMED_TYPES.get(kind);
  if (!layout) return '';
  const reader = new Reader(body, WHAT).skip(layout.bytes);
  for (let count = 0; count < layout.numbers; count++) reader.skip(NUMBER_SIZES.get(reader.u16()) ?? 0);
  return reader.cString();
}

/** A long string is stored as a list of its first parts, and the rest. */
function scopeName(id: number, ids: TypeStream): string {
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

// Writes type records and their hashes from the format's description.
import { guardWith } from '../../../../src/symbols/pdb/guard';
import { PdbTypes } from '../../../../src/symbols/pdb/types/pdb-types';
import { PdbFile } from '../../../../src/formats/pdb/pdb-file';
import { join, msf, record, text, u16, u32, u8 } from '../../../formats/pdb/build-pdb';

export const INT = 0x74;
export const FORWARD = 0x80;
export const SCOPED = 0x100;
const BUCKETS = 0x3ffff;

function bucketOf(name) {
  const bytes = [...Buffer.from(name)];
  // Of three last bytes, the third is mixed in at the lowest place.
  const placeOf = (index) => (bytes.length % 4 === 3 && index === bytes.length - 1 ? 0 : index % 4);
  let hash = bytes.reduce((all, byte, index) => all ^ (byte << (8 * placeOf(index))), 0) | 0x20202020;
  hash ^= hash >>> 11;
  return ((hash ^ (hash >>> 16)) >>> 0) % BUCKETS;
}

export const hashedAs = (key, bytes) => Object.assign(bytes, { key });

export function struct(name, { size = 4, fields = 0, flags = 0, unique = '', kind = 0x1505 } = {}) {
  const head = join(u16(0, flags | (unique ? 0x200 : 0)), u32(fields, 0, 0), u16(size));
  const bytes = record(kind, head, text(name), text(unique));
  return flags & FORWARD || name.endsWith('<unnamed-tag>') ? bytes : hashedAs(flags & SCOPED ? unique : name, bytes);
}

export const enumeration = (name, underlying, fields) =>
  hashedAs(name, record(0x1507, u16(0, 0), u32(underlying, fields), text(name)));
export const member = (name, type, offset) => join(u16(0x150d, 3), u32(type), u16(offset), text(name));
export const enumerator = (name, number) => join(u16(0x1502, 3), number, text(name));
export const continuation = (index) => join(u16(0x1404, 0), u32(index));
export const pointer = (target) => record(0x1002, u32(target, 0x1000c));

export function fieldList(...entries) {
  const padding = ({ length }) => u8(...[0xf3, 0xf2, 0xf1].slice((length + 3) % 4));
  return record(0x1203, ...entries.map((entry) => join(entry, padding(entry))));
}

/** The first record has the index 0x1000. */
export function typesOf(records, { hashes = 'present', preferred = [] as number[] } = {}) {
  const body = join(records);
  const checkpoints: number[] = [];
  records.reduce((offset, each, index) => {
    if (index % 64 === 0) checkpoints.push(0x1000 + index, offset);
    return offset + each.length;
  }, 0);
  const parts = [
    u32(...records.map(({ key }, index) => (key ? bucketOf(key) : index))),
    u32(...checkpoints),
    u32(preferred.length, 8, 1, 2 ** preferred.length - 1, 0, ...preferred.flatMap((index) => [0, index])),
  ];
  const places = parts.flatMap((part, index) => [join(parts.slice(0, index)).length, part.length]);
  const head = join(
    u32(20040203, 56, 0x1000, 0x1000 + records.length, body.length),
    u16(hashes === 'present' ? 4 : 0xffff, 0xffff),
    u32(4, BUCKETS, ...places),
  );
  const info = join(u32(20000404, 0, 1), Buffer.alloc(16));
  const dbi = join(u32(0xffffffff, 19990903, 1), Buffer.alloc(46), u16(0x8664), u32(0));
  const source = msf([u8(), info, join(head, body), dbi, join(parts)]);
  return { ...open(source), source };
}

export function open(source) {
  const warnings: string[] = [];
  return {
    types: new PdbTypes(
      new PdbFile(source),
      guardWith((message) => warnings.push(message)),
    ),
    warnings,
  };
}

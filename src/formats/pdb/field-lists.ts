import { hex } from '../../base/address';
import { FormatError } from '../../base/errors';
import { Reader } from '../../base/reader';
import { readPrefixedName, readTerminatedName, type NameReader } from './names';
import { readByteCount, readNumeric } from './numeric-leaf';
import type { TypeStream } from './type-stream';

/** The entries of a field list that describe data. `type` is a type index. */
export type ListEntry =
  | { readonly kind: 'base'; readonly type: number; readonly offset: number }
  | VirtualBaseEntry
  | { readonly kind: 'field'; readonly type: number; readonly offset: number; readonly name: string }
  | { readonly kind: 'static' | 'nested'; readonly type: number; readonly name: string }
  | { readonly kind: 'enumerator'; readonly value: bigint; readonly name: string }
  | { readonly kind: 'vtable' };

export interface VirtualBaseEntry {
  readonly kind: 'virtual base';
  readonly type: number;
  readonly isDirect: boolean;
  readonly pointerOffset: number;
  readonly index: number;
}

type Read = (reader: Reader, readName: NameReader) => ListEntry | { kind: 'continuation'; list: number } | undefined;

const LF_FIELDLIST = 0x1203;
const LF_VBCLASS = 0x1401;
const LF_IVBCLASS = 0x1402;
const FIRST_PADDING = 0xf0;
const FIRST_KIND_WITH_TERMINATED_NAME = 0x1500;
/** A method that is the first of its slot in the vtable, pure or not, is followed by the slot's offset. */
const INTRODUCING = new Set([4, 6]);

const base: Read = (reader) => ({ kind: 'base', type: reader.skip(2).u32(), offset: readByteCount(reader) });
const virtualBase =
  (kind: number): Read =>
  (reader) => ({
    kind: 'virtual base',
    type: reader.skip(2).u32(),
    isDirect: kind === LF_VBCLASS,
    pointerOffset: Number(BigInt.asIntN(32, readNumeric(reader.skip(4)))),
    index: readByteCount(reader),
  });
const field: Read = (reader, readName) => ({
  kind: 'field',
  type: reader.skip(2).u32(),
  offset: readByteCount(reader),
  name: readName(reader),
});
const typeAndName =
  (kind: 'static' | 'nested'): Read =>
  (reader, readName) => ({ kind, type: reader.skip(2).u32(), name: readName(reader) });
const enumerator: Read = (reader, readName) => ({
  kind: 'enumerator',
  value: readNumeric(reader.skip(2)),
  name: readName(reader),
});
const vtable: Read = (reader) => {
  reader.skip(6);
  return { kind: 'vtable' };
};
const skipped =
  (bytes: number): Read =>
  (reader) =>
    void reader.skip(bytes);
const skippedWithName: Read = (reader, readName) => void readName(reader.skip(6));
const method: Read = (reader, readName) => void readName(reader.skip(INTRODUCING.has((reader.u16() >> 2) & 7) ? 8 : 4));

const ENTRIES = new Map<number, Read>([
  [0x0403, enumerator],
  [0x1400, base],
  [LF_VBCLASS, virtualBase(LF_VBCLASS)],
  [LF_IVBCLASS, virtualBase(LF_IVBCLASS)],
  [0x1403, skippedWithName],
  [0x1404, (reader) => ({ kind: 'continuation', list: reader.skip(2).u32() })],
  [0x1405, field],
  [0x1406, typeAndName('static')],
  [0x1407, skippedWithName],
  [0x1408, typeAndName('nested')],
  [0x1409, vtable],
  [0x140a, skipped(6)],
  [0x140b, method],
  [0x140c, skipped(10)],
  [0x140d, typeAndName('nested')],
  [0x140e, skippedWithName],
  [0x1502, enumerator],
  [0x150c, skippedWithName],
  [0x150d, field],
  [0x150e, typeAndName('static')],
  [0x150f, skippedWithName],
  [0x1510, typeAndName('nested')],
  [0x1511, method],
  [0x1512, typeAndName('nested')],
  [0x1513, skippedWithName],
  [0x151a, base],
]);

/** The entries of field list `first`, and of the lists that continue it. */
export function* readFieldList(types: TypeStream, first: number): Generator<ListEntry> {
  const lists = new Set(first === 0 ? [] : [first]);
  for (const index of lists) {
    const { kind, body } = types.record(index);
    if (kind !== LF_FIELDLIST) throw new FormatError(`record ${hex(index)} is not a list of members`);
    const reader = new Reader(body, 'a list of members');
    while (reader.remaining >= 2) {
      const leaf = reader.u16();
      const read = ENTRIES.get(leaf);
      if (!read) throw new FormatError(`a member is of the unknown kind ${hex(leaf)}`);
      const entry = read(reader, leaf < FIRST_KIND_WITH_TERMINATED_NAME ? readPrefixedName : readTerminatedName);
      if (entry?.kind === 'continuation') lists.add(entry.list);
      else if (entry) yield entry;
      while ((body[reader.offset] ?? 0) >= FIRST_PADDING) reader.skip(1);
    }
  }
}

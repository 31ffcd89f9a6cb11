import { Reader } from '../../base/reader';
import { readPrefixedName, readTerminatedName, type NameReader } from './names';
import { readByteCount } from './numeric-leaf';
import type { TypeRecord } from './type-stream';

/** A class, struct, union or enum: its definition, or a reference to it by name. */
export interface Tag {
  readonly form: 'class' | 'struct' | 'union' | 'enum';
  readonly name: string;
  /** The mangled name, which tells apart the types that share a `name`. */
  readonly uniqueName: string | undefined;
  readonly isForward: boolean;
  /** Defined inside a function. */
  readonly isScoped: boolean;
  readonly fieldList: number;
  /** 0 for an enum. */
  readonly size: number;
  /** An enum's integer type. */
  readonly underlying: number;
}

type Head = (reader: Reader) => { properties: number; fieldList: number; size?: number; underlying?: number };

const PROPERTY = { FORWARD: 0x80, SCOPED: 0x100, UNIQUE_NAME: 0x200 } as const;
/** A class names a list of derived classes and the shape of its vtable here, which a union does not. */
const CLASS_LINKS = 8;

const narrow =
  (links: number): Head =>
  (reader) => ({
    properties: reader.skip(2).u16(),
    fieldList: reader.u32(),
    size: readByteCount(reader.skip(links)),
  });
const wide =
  (links: number): Head =>
  (reader) => ({
    properties: reader.u32(),
    fieldList: reader.u32(),
    size: readByteCount(reader.skip(links + 2)),
  });
const enumeration: Head = (reader) => ({
  properties: reader.skip(2).u16(),
  underlying: reader.u32(),
  fieldList: reader.u32(),
});

const TAGS = new Map<number, readonly [Tag['form'], Head, NameReader]>([
  [0x1004, ['class', narrow(CLASS_LINKS), readPrefixedName]],
  [0x1005, ['struct', narrow(CLASS_LINKS), readPrefixedName]],
  [0x1006, ['union', narrow(0), readPrefixedName]],
  [0x1007, ['enum', enumeration, readPrefixedName]],
  [0x1504, ['class', narrow(CLASS_LINKS), readTerminatedName]],
  [0x1505, ['struct', narrow(CLASS_LINKS), readTerminatedName]],
  [0x1506, ['union', narrow(0), readTerminatedName]],
  [0x1507, ['enum', enumeration, readTerminatedName]],
  [0x1519, ['struct', narrow(CLASS_LINKS), readTerminatedName]],
  [0x1608, ['class', wide(CLASS_LINKS), readTerminatedName]],
  [0x1609, ['struct', wide(CLASS_LINKS), readTerminatedName]],
  [0x160a, ['union', wide(0), readTerminatedName]],
  [0x160b, ['struct', wide(CLASS_LINKS), readTerminatedName]],
]);

export function tagFormOf(kind: number): Tag['form'] | undefined {
  return TAGS.get(kind)?.[0];
}

/** `undefined` for a record of another kind. */
export function readTag({ kind, body }: TypeRecord): Tag | undefined {
  const layout = TAGS.get(kind);
  if (!layout) return undefined;
  const [form, readHead, readName] = layout;
  const reader = new Reader(body, 'a type record');
  const { properties, fieldList, size = 0, underlying = 0 } = readHead(reader);
  return {
    form,
    name: readName(reader),
    uniqueName: properties & PROPERTY.UNIQUE_NAME ? readName(reader) : undefined,
    isForward: (properties & PROPERTY.FORWARD) !== 0,
    isScoped: (properties & PROPERTY.SCOPED) !== 0,
    fieldList,
    size,
    underlying,
  };
}

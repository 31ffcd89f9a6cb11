import { decodeNarrow, type Reader } from '../../base/reader';

export type NameReader = (reader: Reader) => string;

export const readTerminatedName: NameReader = (reader) => reader.cString();

/** Up to Visual C++ 6, a name follows a byte that gives its length. */
export const readPrefixedName: NameReader = (reader) => decodeNarrow(reader.bytes(reader.u8()));

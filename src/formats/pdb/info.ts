import type { ByteSource } from '../../base/byte-source';
import { Reader } from '../../base/reader';
import { readGuid } from '../debug-id';
import { readPrefixedName, readTerminatedName, type NameReader } from './names';

export interface PdbInfo {
  readonly signature: number;
  /** Rises whenever a tool writes to the PDB, so it may be ahead of the binary's. */
  readonly age: number;
  /** Before Visual C++ 7 there is only the signature. */
  readonly guid: string | undefined;
  /** For a name whose record does not tell how it is stored. */
  readonly readName: NameReader;
}

export interface InfoTables {
  /** Stream numbers by name, such as `/names` and `srcsrv`. */
  readonly namedStreams: ReadonlyMap<string, number>;
  /** Linked with `/DEBUG:FASTLINK`, which leaves the private symbols in the object files. */
  readonly isFastLink: boolean;
}

const WHAT = 'the PDB information stream';
const HEADER_SIZE = 28;
const LAST_VERSION_WITH_PREFIXED_NAMES = 19970604;
const LAST_VERSION_WITHOUT_GUID = 19990604;
/** One of the feature codes that end the stream. */
const MINIMAL_DEBUG_INFO = 0x494e494d;

export function readInfo(stream: ByteSource): PdbInfo {
  return readHeader(new Reader(stream.read(0, HEADER_SIZE), WHAT));
}

function readHeader(reader: Reader): PdbInfo {
  const version = reader.u32();
  return {
    signature: reader.u32(),
    age: reader.u32(),
    guid: version > LAST_VERSION_WITHOUT_GUID ? readGuid(reader) : undefined,
    readName: version > LAST_VERSION_WITH_PREFIXED_NAMES ? readTerminatedName : readPrefixedName,
  };
}

export function readInfoTables(stream: ByteSource): InfoTables {
  const reader = new Reader(stream.read(0, stream.size), WHAT);
  readHeader(reader);
  const names = new Reader(reader.bytes(reader.u32()), WHAT);
  const count = reader.u32();
  reader.skip(4);
  // The hash table's two bit vectors, of used and of deleted slots.
  reader.skip(reader.u32() * 4);
  reader.skip(reader.u32() * 4);
  const namedStreams = new Map<string, number>();
  for (let index = 0; index < count; index++) namedStreams.set(names.seek(reader.u32()).cString(), reader.u32());
  let isFastLink = false;
  while (!isFastLink && reader.remaining >= 4) isFastLink = reader.u32() === MINIMAL_DEBUG_INFO;
  return { namedStreams, isFastLink };
}

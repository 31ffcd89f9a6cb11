import { sliceSource, type ByteSource } from '../../base/byte-source';
import { FormatError } from '../../base/errors';
import { Reader } from '../../base/reader';

/** The header of the DBI stream, and its parts, unread. */
export interface Dbi {
  /** The age that the linker also wrote into the binary. 0 where it is not set. */
  readonly age: number;
  /** An `IMAGE_FILE_MACHINE_` value. */
  readonly machine: number;
  readonly globalsStream: number;
  readonly publicsStream: number;
  readonly symbolRecordsStream: number;
  readonly compilands: ByteSource;
  readonly contributions: ByteSource;
  readonly debugStreams: ByteSource;
}

/** In the order of the DBI stream's last part. */
const DEBUG_STREAMS = [
  'fpo',
  'exception',
  'fixup',
  'omapToSource',
  'omapFromSource',
  'sectionHeaders',
  'tokenMap',
  'xdata',
  'pdata',
  'frameData',
  'originalSectionHeaders',
] as const;

export type DebugStreamName = (typeof DEBUG_STREAMS)[number];

const HEADER_SIZE = 64;
const SIGNATURE = 0xffffffff;

export function readDbi(stream: ByteSource): Dbi {
  const header = new Reader(stream.read(0, HEADER_SIZE), 'the DBI stream');
  if (header.u32() !== SIGNATURE) throw new FormatError('the DBI stream has a wrong signature');
  const field = (offset: number): number => header.seek(offset).u32();
  const [compilandBytes, contributionBytes] = [field(24), field(28)];
  // Between lie the section map, the file list, the type server map and the edit-and-continue names.
  const skippedBytes = field(32) + field(36) + field(40) + field(52);
  return {
    age: field(8),
    machine: header.seek(58).u16(),
    globalsStream: header.seek(12).u16(),
    publicsStream: header.seek(16).u16(),
    symbolRecordsStream: header.seek(20).u16(),
    compilands: sliceSource(stream, HEADER_SIZE, compilandBytes),
    contributions: sliceSource(stream, HEADER_SIZE + compilandBytes, contributionBytes),
    debugStreams: sliceSource(stream, HEADER_SIZE + compilandBytes + contributionBytes + skippedBytes, field(48)),
  };
}

export function debugStreamIndex(dbi: Dbi, name: DebugStreamName): number | undefined {
  const bytes = dbi.debugStreams.read(DEBUG_STREAMS.indexOf(name) * 2, 2);
  return bytes.length === 2 ? bytes.readUInt16LE() : undefined;
}

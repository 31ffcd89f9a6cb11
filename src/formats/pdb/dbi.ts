import { sliceSource, type ByteSource } from '../../base/byte-source';
import { FormatError } from '../../base/errors';
import { Reader } from '../../base/reader';
import { EMPTY_STREAM } from './msf';

/** The Visual C++ that brought in a layout of compilands and contributions. Each lasted until the next. */
export type DbiLayout = 'vc4' | 'vc6' | 'vc7';

/** The header of the DBI stream, and its parts, unread. */
export interface Dbi {
  readonly layout: DbiLayout;
  /** The age that the linker also wrote into the binary. 0 where it is not set. */
  readonly age: number;
  /** An `IMAGE_FILE_MACHINE_` value. */
  readonly machine: number;
  readonly globalsStream: number;
  readonly publicsStream: number;
  readonly symbolRecordsStream: number;
  readonly compilands: ByteSource;
  readonly contributions: ByteSource;
  readonly segmentMap: ByteSource;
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
const OLD_HEADER_SIZE = 24;
const SIGNATURE = 0xffffffff;
const VERSION = { VC6: 19970606, VC7: 19990903 } as const;
export const MACHINE_X86 = 0x14c;
export const MACHINE_X64 = 0x8664;
export const MACHINE_ARM64 = 0xaa64;

export function readDbi(stream: ByteSource): Dbi {
  const header = new Reader(stream.read(0, HEADER_SIZE), 'the DBI stream');
  if (header.u32() !== SIGNATURE) return readOldDbi(stream, header.seek(0));
  const version = header.u32();
  const layout = version >= VERSION.VC7 ? 'vc7' : version >= VERSION.VC6 ? 'vc6' : 'vc4';
  const field = (offset: number): number => header.seek(offset).u32();
  const [compilandBytes, contributionBytes] = [field(24), field(28)];
  // Between lie the segment map, the file list, the type server map and the edit-and-continue names.
  const skippedBytes = field(32) + field(36) + field(40) + field(52);
  return {
    layout,
    age: field(8),
    // Older linkers leave the field empty.
    machine: layout === 'vc7' ? header.seek(58).u16() : MACHINE_X86,
    globalsStream: header.seek(12).u16(),
    publicsStream: header.seek(16).u16(),
    symbolRecordsStream: header.seek(20).u16(),
    compilands: sliceSource(stream, HEADER_SIZE, compilandBytes),
    contributions: sliceSource(stream, HEADER_SIZE + compilandBytes, contributionBytes),
    segmentMap: sliceSource(stream, HEADER_SIZE + compilandBytes + contributionBytes, field(32)),
    debugStreams: sliceSource(stream, HEADER_SIZE + compilandBytes + contributionBytes + skippedBytes, field(48)),
  };
}

/** Visual C++ 4's header has no signature, so only its sizes tell it from a damaged one. */
function readOldDbi(stream: ByteSource, header: Reader): Dbi {
  const [globalsStream, publicsStream, symbolRecordsStream] = [header.u16(), header.u16(), header.u16()];
  const [compilandBytes, contributionBytes, mapBytes] = [header.skip(2).u32(), header.u32(), header.u32()];
  if (OLD_HEADER_SIZE + compilandBytes + contributionBytes + mapBytes + header.u32() > stream.size) {
    throw new FormatError('the DBI stream has a wrong signature');
  }
  return {
    layout: 'vc4',
    age: 0,
    machine: MACHINE_X86,
    globalsStream,
    publicsStream,
    symbolRecordsStream,
    compilands: sliceSource(stream, OLD_HEADER_SIZE, compilandBytes),
    contributions: sliceSource(stream, OLD_HEADER_SIZE + compilandBytes, contributionBytes),
    segmentMap: sliceSource(stream, OLD_HEADER_SIZE + compilandBytes + contributionBytes, mapBytes),
    debugStreams: EMPTY_STREAM,
  };
}

export function debugStreamIndex(dbi: Dbi, name: DebugStreamName): number | undefined {
  const bytes = dbi.debugStreams.read(DEBUG_STREAMS.indexOf(name) * 2, 2);
  return bytes.length === 2 ? bytes.readUInt16LE() : undefined;
}

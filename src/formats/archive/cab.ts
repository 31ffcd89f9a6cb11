import { readExactly, type ByteSource } from '../../base/byte-source';
import { FormatError } from '../../base/errors';
import { Reader } from '../../base/reader';
import { FolderCursor, type Folder } from './cab-folder';
import { UnreadableEntry, type PackedEntry } from './entry';

const HEADER_SIZE = 36;
const FOLDER_SIZE = 8;
const FILE_SIZE = 16;
const LONGEST_NAME = 1024;
const HAS_PREVIOUS = 1;
const HAS_NEXT = 2;
const HAS_RESERVE = 4;
/** This folder index and those above it mark a file that lies partly in another cabinet. */
const FIRST_CONTINUED = 0xfffd;

interface Directory {
  readonly folders: readonly Folder[];
  readonly filesOffset: number;
  readonly fileCount: number;
}

interface CabFile {
  readonly name: string;
  readonly size: number;
  readonly folderIndex: number;
  /** In the folder's unpacked bytes. */
  readonly offset: number;
}

/** A cabinet, as [MS-CAB] describes it. The files of a folder are packed as one stream. */
export function listCab(source: ByteSource): PackedEntry[] {
  const directory = readDirectory(source);
  /** Where the last read stopped. Reading files in order then unpacks each folder once. */
  let idle: FolderCursor | undefined;

  async function* unpack(file: CabFile, signal: AbortSignal | undefined): AsyncGenerator<Buffer> {
    if (file.folderIndex >= FIRST_CONTINUED) throw new UnreadableEntry('is split over several cabinets');
    const folder = directory.folders[file.folderIndex];
    if (folder === undefined) throw new FormatError('its folder does not exist');
    const cursor = idle?.canReach(folder, file.offset) === true ? idle : new FolderCursor(source, folder);
    idle = undefined;
    try {
      yield* cursor.read(file.offset, file.size, signal);
    } finally {
      idle = cursor;
    }
  }

  return readFiles(source, directory)
    .sort((a, b) => a.folderIndex - b.folderIndex || a.offset - b.offset)
    .map((file) => ({ name: file.name, size: file.size, unpack: (signal) => unpack(file, signal) }));
}

function readDirectory(source: ByteSource): Directory {
  const header = new Reader(source.read(0, HEADER_SIZE + 4), 'its header');
  const filesOffset = header.seek(16).u32();
  const folderCount = header.seek(26).u16();
  const fileCount = header.u16();
  const flags = header.u16();
  header.seek(HEADER_SIZE);
  const [headerReserve, folderReserve, blockReserve] =
    flags & HAS_RESERVE ? [header.u16(), header.u8(), header.u8()] : [0, 0, 0];

  let offset = header.offset + headerReserve;
  const neighbourNames = (flags & HAS_PREVIOUS ? 2 : 0) + (flags & HAS_NEXT ? 2 : 0);
  for (let index = 0; index < neighbourNames; index++) offset = readName(source, offset).end;

  const what = 'its list of folders';
  const table = new Reader(readExactly(source, offset, folderCount * (FOLDER_SIZE + folderReserve), what), what);
  const folders = Array.from({ length: folderCount }, (): Folder => {
    const folder = { offset: table.u32(), blockCount: table.u16(), compression: table.u16(), blockReserve };
    table.skip(folderReserve);
    return folder;
  });
  return { folders, filesOffset, fileCount };
}

function readFiles(source: ByteSource, { filesOffset, fileCount }: Directory): CabFile[] {
  const files: CabFile[] = [];
  for (let position = filesOffset; files.length < fileCount;) {
    const record = new Reader(source.read(position, FILE_SIZE), 'its list of files');
    const fields = { size: record.u32(), offset: record.u32(), folderIndex: record.u16() };
    const { name, end } = readName(source, position + FILE_SIZE);
    files.push({ name, ...fields });
    position = end;
  }
  return files;
}

function readName(source: ByteSource, offset: number): { name: string; end: number } {
  const bytes = source.read(offset, LONGEST_NAME);
  if (!bytes.includes(0)) throw new FormatError('a name in it has no end');
  const reader = new Reader(bytes, 'a name');
  return { name: reader.cString(), end: offset + reader.offset };
}

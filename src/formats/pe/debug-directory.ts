import { hexDigits } from '../../base/address';
import type { ByteSource } from '../../base/byte-source';
import { parseCodeViewRecord, type DebugId } from '../debug-id';
import { readerAt, type PeImage } from './pe-image';

const ENTRY_SIZE = 28;
const MOST_ENTRIES = 64;
const CODEVIEW = 2;
const LONGEST_RECORD = 4096;

/** The id of the image's symbols. Old linkers put the record outside every section, where only `file` has it. */
export function readDebugId(image: PeImage, file?: ByteSource): DebugId | undefined {
  const directory = image.directory('debug');
  if (!directory) return undefined;
  const count = Math.min(Math.floor(directory.size / ENTRY_SIZE), MOST_ENTRIES);
  const entries = readerAt(image, directory.rva, count * ENTRY_SIZE, 'the debug directory');
  for (let index = 0; index < count; index++) {
    const type = entries.skip(12).u32();
    const size = Math.min(entries.u32(), LONGEST_RECORD);
    const rva = entries.u32();
    const fileOffset = entries.u32();
    if (type !== CODEVIEW) continue;
    const record = rva === 0 ? file?.read(fileOffset, size) : image.read(rva, size);
    const id = record?.length === size ? parseCodeViewRecord(record) : undefined;
    if (id) return id;
  }
  return undefined;
}

/** A binary's id as symbol stores spell it: the time stamp in upper case, then the size in lower case. */
export function binaryKey(binary: { readonly timestamp: number; readonly imageSize: number }): string {
  return hexDigits(binary.timestamp, 8).toUpperCase() + hexDigits(binary.imageSize);
}

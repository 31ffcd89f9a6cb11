import type { FileHandle } from 'node:fs/promises';
import { promisify } from 'node:util';
import { deflateRaw } from 'node:zlib';
import { readExactly, type ByteSource } from '../../base/byte-source';
import { assert } from '../../base/errors';
import { BLOCK_HEADER_SIZE, checksumOf, LARGEST_BLOCK } from './cab-folder';

/** A folder counts its blocks in 16 bits. */
export const LARGEST_CAB_CONTENT = 0xffff * LARGEST_BLOCK;

const FOLDER_OFFSET = 36;
const FILE_OFFSET = 44;
const NAME_OFFSET = 60;
const VERSION = 0x0103;
const MSZIP = 1;
const ARCHIVE = 0x20;
const NAME_IS_UTF8 = 0x80;
/** 1 January 1980, so that the same file always gives the same cabinet. */
const FIRST_DOS_DATE = 0x21;
const BLOCKS_AT_ONCE = 32;

/** Writes a cabinet that holds `content` alone, packed with MSZIP, into an empty file. */
export async function writeCab(output: FileHandle, name: string, content: ByteSource): Promise<void> {
  assert(content.size <= LARGEST_CAB_CONTENT, 'the content fits a cabinet');
  const blockCount = Math.ceil(content.size / LARGEST_BLOCK);
  const header = headerOf(name, content.size, blockCount);
  await output.writeFile(header);
  let size = header.length;
  for (let first = 0; first < blockCount; first += BLOCKS_AT_ONCE) {
    const length = Math.min(BLOCKS_AT_ONCE, blockCount - first);
    const blocks = await Promise.all(Array.from({ length }, (_, index) => packBlock(content, first + index)));
    const bytes = Buffer.concat(blocks);
    await output.writeFile(bytes);
    size += bytes.length;
  }
  header.writeUInt32LE(size, 8);
  await output.write(header, 0, header.length, 0);
}

function headerOf(name: string, size: number, blockCount: number): Buffer {
  const header = Buffer.alloc(NAME_OFFSET + Buffer.byteLength(name) + 1);
  header.write('MSCF');
  header.writeUInt32LE(FILE_OFFSET, 16);
  header.writeUInt16LE(VERSION, 24);
  // One folder, and one file.
  header.writeUInt16LE(1, 26);
  header.writeUInt16LE(1, 28);
  header.writeUInt32LE(header.length, FOLDER_OFFSET);
  header.writeUInt16LE(blockCount, FOLDER_OFFSET + 4);
  header.writeUInt16LE(MSZIP, FOLDER_OFFSET + 6);
  header.writeUInt32LE(size, FILE_OFFSET);
  header.writeUInt16LE(FIRST_DOS_DATE, FILE_OFFSET + 10);
  header.writeUInt16LE(ARCHIVE | (Buffer.byteLength(name) === name.length ? 0 : NAME_IS_UTF8), FILE_OFFSET + 14);
  header.write(name, NAME_OFFSET);
  return header;
}

async function packBlock(content: ByteSource, index: number): Promise<Buffer> {
  const start = index * LARGEST_BLOCK;
  const plain = readExactly(content, start, Math.min(LARGEST_BLOCK, content.size - start), 'the file');
  const history = index === 0 ? {} : { dictionary: content.read(start - LARGEST_BLOCK, LARGEST_BLOCK) };
  // MSZIP lets a block grow by 12 bytes. With less memory, zlib splits random data, at 5 bytes a piece.
  const deflated = await promisify(deflateRaw)(plain, { ...history, memLevel: 9 });
  const block = Buffer.concat([Buffer.alloc(BLOCK_HEADER_SIZE), Buffer.from('CK'), deflated]);
  block.writeUInt16LE(block.length - BLOCK_HEADER_SIZE, 4);
  block.writeUInt16LE(plain.length, 6);
  block.writeInt32LE(checksumOf(block.subarray(4)));
  return block;
}

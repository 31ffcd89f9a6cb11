import { setImmediate } from 'node:timers/promises';
import { inflateRawSync } from 'node:zlib';
import { NO_BYTES, readExactly, type ByteSource } from '../../base/byte-source';
import { FormatError, messageOf } from '../../base/errors';
import { UnreadableEntry } from './entry';
import { LzxDecoder } from './lzx';

export interface Folder {
  /** Of its first block in the cabinet. */
  readonly offset: number;
  readonly blockCount: number;
  /** The method in the low 4 bits, and LZX's window size in bits 8 to 12. */
  readonly compression: number;
  /** Spare bytes after each block's header. */
  readonly blockReserve: number;
}

/** Unpacks a folder's blocks, which must be given in order. */
interface BlockDecoder {
  decode(packed: Buffer, size: number): Buffer;
}

export const BLOCK_HEADER_SIZE = 8;
export const LARGEST_BLOCK = 32 * 1024;
const BLOCKS_PER_TURN = 32;
const QUANTUM = 2;

const DECODERS = new Map<number, (compression: number) => BlockDecoder>([
  [0, () => ({ decode: (packed) => packed })],
  [1, mszipDecoder],
  [3, (compression) => new LzxDecoder((compression >> 8) & 0x1f)],
]);

/** Moves forward through a folder's unpacked bytes, holding one block. */
export class FolderCursor {
  private readonly decoder: BlockDecoder;
  private block = NO_BYTES;
  private blockStart = 0;
  private blocksRead = 0;
  private nextHeader: number;
  /** A decoder cannot go on after damage, and starting again would only meet it again. */
  private damage: FormatError | undefined;

  constructor(
    private readonly source: ByteSource,
    private readonly folder: Folder,
  ) {
    const method = folder.compression & 0xf;
    const createDecoder = DECODERS.get(method);
    if (createDecoder === undefined) {
      const name = method === QUANTUM ? 'Quantum' : `method ${method}`;
      throw new UnreadableEntry(`is packed with ${name}, which is not supported`);
    }
    this.decoder = createDecoder(folder.compression);
    this.nextHeader = folder.offset;
  }

  canReach(folder: Folder, offset: number): boolean {
    return folder === this.folder && offset >= this.blockStart;
  }

  async *read(offset: number, size: number, signal: AbortSignal | undefined): AsyncGenerator<Buffer> {
    const end = offset + size;
    for (let position = offset; position < end;) {
      const chunk = this.block.subarray(position - this.blockStart, end - this.blockStart);
      position += chunk.length;
      if (chunk.length > 0) {
        yield chunk;
      } else {
        // Unpacking is synchronous, so without a pause a request to cancel would never be heard.
        if (this.blocksRead % BLOCKS_PER_TURN === 0) await setImmediate();
        signal?.throwIfAborted();
        this.advance();
      }
    }
  }

  private advance(): void {
    if (this.damage !== undefined) throw this.damage;
    try {
      const next = this.readBlock();
      this.blockStart += this.block.length;
      this.block = next;
    } catch (error) {
      if (error instanceof FormatError) this.damage = error;
      throw error;
    }
  }

  private readBlock(): Buffer {
    if (this.blocksRead === this.folder.blockCount) throw new FormatError('it is cut short');
    const header = readExactly(this.source, this.nextHeader, BLOCK_HEADER_SIZE + this.folder.blockReserve, 'it');
    const packed = readExactly(this.source, this.nextHeader + header.length, header.readUInt16LE(4), 'it');
    const size = header.readUInt16LE(6);
    if (!hasSoundChecksum(header, packed)) throw new FormatError('its checksum does not match');
    if (size === 0 || size > LARGEST_BLOCK) throw new FormatError('a block of it has an impossible size');
    const block = this.decoder.decode(packed, size);
    if (block.length !== size) throw new FormatError('a block of it is not of its declared size');
    this.nextHeader += header.length + packed.length;
    this.blocksRead++;
    return block;
  }
}

/** Each block is a deflate stream of its own, which may refer to the 32 KB before it. */
function mszipDecoder(): BlockDecoder {
  let history = NO_BYTES;
  return {
    decode(packed, size) {
      if (packed.toString('latin1', 0, 2) !== 'CK') throw new FormatError('a block of it lacks the MSZIP signature');
      let block: Buffer;
      try {
        const options = { dictionary: history, maxOutputLength: size, chunkSize: LARGEST_BLOCK + 1 };
        block = inflateRawSync(packed.subarray(2), options);
      } catch (error) {
        throw new FormatError(`its data cannot be unpacked (${messageOf(error)})`);
      }
      history = block.length === LARGEST_BLOCK ? block : Buffer.concat([history, block]).subarray(-LARGEST_BLOCK);
      return block;
    },
  };
}

/** Zero means that there is no checksum. Writers differ on whether it covers the header's spare bytes. */
function hasSoundChecksum(header: Buffer, packed: Buffer): boolean {
  const declared = header.readInt32LE(0);
  if (declared === 0) return true;
  const sum = checksumOf(packed) ^ header.readInt32LE(4);
  return declared === sum || declared === (sum ^ checksumOf(header.subarray(BLOCK_HEADER_SIZE)));
}

export function checksumOf(bytes: Buffer): number {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const tail = bytes.length % 4;
  const end = bytes.length - tail;
  let sum = tail === 0 ? 0 : bytes.readUIntBE(end, tail);
  for (let offset = 0; offset < end; offset += 4) sum ^= words.getInt32(offset, true);
  return sum;
}

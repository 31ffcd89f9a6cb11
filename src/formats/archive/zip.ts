import { pipeline, Readable } from 'node:stream';
import { createInflateRaw } from 'node:zlib';
import type * as Yauzl from 'yauzl';
import { readExactly, sliceSource, type ByteSource } from '../../base/byte-source';
import { FormatError, InputError, messageOf } from '../../base/errors';
import { crc32 } from './crc32';
import { CHUNK_SIZE, chunksOf, UnreadableEntry, type PackedEntry } from './entry';

const DECODERS = new Map<number, (packed: ByteSource) => AsyncIterable<Buffer>>([
  [0, chunksOf],
  [8, inflated],
]);

const OTHER_METHODS = new Map([
  [9, 'Deflate64'],
  [12, 'bzip2'],
  [14, 'LZMA'],
  [93, 'Zstandard'],
  [95, 'XZ'],
  [98, 'PPMd'],
]);

export async function listZip(source: ByteSource): Promise<PackedEntry[]> {
  const yauzl = require('yauzl') as typeof Yauzl;
  // Left to decode names, yauzl refuses the whole archive for one that is absolute.
  const options = { autoClose: false, decodeStrings: false, validateEntrySizes: false };
  const entries: PackedEntry[] = [];
  try {
    const zip = await yauzl.fromRandomAccessReaderPromise(readerOf(yauzl, source), source.size, options);
    for await (const entry of zip.eachEntry()) {
      const name = yauzl.getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false);
      if (name.endsWith('/')) continue;
      entries.push({ name, size: entry.uncompressedSize, unpack: () => unpack(source, zip, entry) });
    }
  } catch (error) {
    throw asDamage(error, 'its list of files cannot be read');
  }
  return entries;
}

function readerOf(yauzl: typeof Yauzl, source: ByteSource): Yauzl.RandomAccessReader {
  return new (class extends yauzl.RandomAccessReader {
    override read(
      buffer: Buffer,
      offset: number,
      length: number,
      position: number,
      done: (error: Error | null) => void,
    ): void {
      try {
        readExactly(source, position, length, 'the archive').copy(buffer, offset);
      } catch (error) {
        done(error as Error);
        return;
      }
      done(null);
    }
  })();
}

async function* unpack(source: ByteSource, zip: Yauzl.ZipFile, entry: Yauzl.Entry): AsyncGenerator<Buffer> {
  if (entry.isEncrypted()) throw new UnreadableEntry('is encrypted with a password');
  const method = entry.compressionMethod;
  const decode = DECODERS.get(method);
  if (decode === undefined) {
    throw new UnreadableEntry(
      `is packed with ${OTHER_METHODS.get(method) ?? `method ${method}`}, which is not supported`,
    );
  }
  let checksum = 0;
  try {
    const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
    for await (const chunk of decode(sliceSource(source, fileDataStart, entry.compressedSize))) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
  } catch (error) {
    throw asDamage(error, 'its data cannot be unpacked');
  }
  if (checksum !== entry.crc32) throw new FormatError('its checksum does not match');
}

function inflated(packed: ByteSource): AsyncIterable<Buffer> {
  const input = Readable.from(chunksOf(packed), { highWaterMark: 1 });
  // A failure also destroys the last stream, which is how its reader learns of it.
  return pipeline(input, createInflateRaw({ chunkSize: CHUNK_SIZE }), () => undefined);
}

/** yauzl and zlib report bad input as plain errors. */
function asDamage(error: unknown, what: string): InputError {
  return error instanceof InputError
    ? error
    : new FormatError(`${what} (${messageOf(error).replace(/\.( .*)?$/, '')})`);
}

import type { ArchiveReader } from 'libarchive-wasm';
import type { ByteSource } from '../../base/byte-source';
import { FormatError, InputError, messageOf } from '../../base/errors';
import { takingTurns } from '../../base/turns';
import { UnreadableEntry, type PackedEntry } from './entry';

/** The library holds the whole archive in memory. What it unpacks is streamed. */
const LARGEST_ARCHIVE = 512 * 2 ** 20;
const CHUNK_BYTES = 2 ** 20;
const MOST_ENTRIES = 100_000;

export async function listSevenZip(source: ByteSource): Promise<PackedEntry[]> {
  if (source.size > LARGEST_ARCHIVE) {
    throw new InputError(`A 7z archive of over ${LARGEST_ARCHIVE / 2 ** 20} MB cannot be opened.`, 'Unpack it first.');
  }
  const reader = await openReader(source);
  const entries: PackedEntry[] = [];
  for (let index = 0; index < MOST_ENTRIES; index++) {
    const header = checked(() => reader.nextEntryPointer());
    if (header === 0) break;
    if (reader.getEntryFiletype(header) !== 'File') continue;
    // The size is declared as a number, and comes as a bigint.
    const size = Number(BigInt(reader.getEntrySize(header)));
    const isEncrypted = reader.isEntryEncrypted(header);
    entries.push({
      name: reader.getEntryPathname(header),
      size,
      unpack(signal) {
        if (isEncrypted) throw new UnreadableEntry('is encrypted');
        return unpack(source, index, signal);
      },
    });
  }
  // The library ends the list in silence where it cannot read the headers.
  if (entries.length === 0) throw new FormatError('its list of files is empty, cut off or encrypted');
  return entries;
}

/** A solid archive can only be read from its start. */
async function* unpack(source: ByteSource, index: number, signal: AbortSignal | undefined): AsyncGenerator<Buffer> {
  const reader = await openReader(source);
  const turn = takingTurns(signal);
  for (let skipped = 0; skipped <= index; skipped++) checked(() => reader.nextEntryPointer());
  for (;;) {
    const chunk = checked(() => reader.readData(CHUNK_BYTES));
    if (chunk.length === 0) return;
    yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    await turn();
  }
}

/** Each reader has an instance of its own, which is collected with it, so a trap spoils no other. */
async function openReader(source: ByteSource): Promise<ArchiveReader> {
  const library = require('libarchive-wasm') as typeof import('libarchive-wasm');
  const instance = await library.libarchiveWasm({
    locateFile: () => require.resolve('libarchive-wasm/dist/libarchive.wasm'),
  });
  const bytes = source.read(0, source.size);
  return checked(
    () => new library.ArchiveReader(instance, new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length)),
  );
}

/** The library throws plain errors for damage. */
function checked<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw new FormatError(messageOf(error).replace(/\.$/, '').toLowerCase());
  }
}

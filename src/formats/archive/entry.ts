import { setImmediate } from 'node:timers/promises';
import type { ByteSource } from '../../base/byte-source';
import { FormatError, InputError } from '../../base/errors';
import { LIMITS } from '../../base/limits';
import { printable } from '../../base/text';

/** One file in an archive. It can be read for as long as the archive's source is open. */
export interface ArchiveEntry {
  /** Only a label, with `/` between its parts. It may be absolute or hold `..`, so never make a path of it. */
  readonly name: string;
  /** As the archive declares it. */
  readonly size: number;
  /** Exactly `size` bytes, or an `InputError` that names the entry. Stopping early skips the rest of the work. */
  read(signal?: AbortSignal): AsyncIterable<Buffer>;
}

/** An entry as a format lists it. `unpack` throws a `FormatError` for damage, or an `UnreadableEntry`. */
export interface PackedEntry {
  readonly name: string;
  readonly size: number;
  unpack(signal: AbortSignal | undefined): AsyncIterable<Buffer>;
}

/** An entry that is sound but beyond us. The message follows the entry's name, as in "is encrypted". */
export class UnreadableEntry extends Error {}

export const CHUNK_SIZE = 256 * 1024;
export const FETCH_AGAIN = 'Copy or download the archive again.';

/** Adds the checks and the messages that are the same for every format. */
export function checkedEntry(packed: PackedEntry, archiveName: string): ArchiveEntry {
  const name = packed.name.replaceAll('\\', '/');
  const label = `${printable(name)} in ${archiveName}`;
  return {
    name,
    size: packed.size,
    async *read(signal) {
      try {
        yield* declaredBytesOf(packed, signal);
      } catch (error) {
        if (error instanceof FormatError) throw new InputError(`${label} is damaged: ${error.detail}.`, FETCH_AGAIN);
        if (!(error instanceof UnreadableEntry)) throw error;
        throw new InputError(`${label} ${error.message}.`, 'Unpack it with another tool, and open the result.');
      }
    },
  };
}

/** The first `length` bytes of an entry, or all of a shorter one. */
export async function headOf(entry: ArchiveEntry, length: number, signal?: AbortSignal): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let total = 0;
  for await (const chunk of entry.read(signal)) {
    chunks.push(chunk);
    total += chunk.length;
    if (total >= length) break;
  }
  return Buffer.concat(chunks, Math.min(total, length));
}

export async function* chunksOf(source: ByteSource): AsyncGenerator<Buffer> {
  for (let offset = 0; offset < source.size; offset += CHUNK_SIZE) {
    // Reads are synchronous, so without this a request to cancel would never be heard.
    await setImmediate();
    yield source.read(offset, CHUNK_SIZE);
  }
}

async function* declaredBytesOf(packed: PackedEntry, signal: AbortSignal | undefined): AsyncGenerator<Buffer> {
  if (packed.size > LIMITS.unpackedBytes) {
    throw new UnreadableEntry(`would unpack to more than ${LIMITS.unpackedBytes / 2 ** 30} GB`);
  }
  let total = 0;
  for await (const chunk of packed.unpack(signal)) {
    signal?.throwIfAborted();
    total += chunk.length;
    if (total > packed.size) throw new FormatError('it is longer than the archive declares');
    yield chunk;
  }
  if (total < packed.size) throw new FormatError('it is cut short');
}

import type { ByteSource } from '../../base/byte-source';
import { FormatError, InputError } from '../../base/errors';
import { listCab } from './cab';
import { checkedEntry, FETCH_AGAIN, type ArchiveEntry, type PackedEntry } from './entry';
import { listSevenZip } from './seven-zip';
import { listZip } from './zip';

const FORMATS = {
  zip: { title: 'ZIP', list: listZip },
  '7z': { title: '7z', list: listSevenZip },
  cab: { title: 'CAB', list: listCab },
} satisfies Record<string, { title: string; list(source: ByteSource): PackedEntry[] | Promise<PackedEntry[]> }>;

export type ArchiveKind = keyof typeof FORMATS;

export function isArchiveKind(kind: string): kind is ArchiveKind {
  return Object.hasOwn(FORMATS, kind);
}

/** The files of an archive, in the order in which they are cheapest to read. Nothing is unpacked yet. */
export async function listArchive(kind: ArchiveKind, source: ByteSource, displayName: string): Promise<ArchiveEntry[]> {
  const { title, list } = FORMATS[kind];
  try {
    return (await list(source)).map((packed) => checkedEntry(packed, displayName));
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new InputError(`${displayName} is a damaged or incomplete ${title} archive: ${error.detail}.`, FETCH_AGAIN);
  }
}

import { bufferSource, type ByteSource } from '../base/byte-source';
import { InputError, type Warn } from '../base/errors';
import { PagedFile } from '../base/paged-file';
import { fileNameOf, printable } from '../base/text';
import { isArchiveKind, listArchive } from '../formats/archive/archive';
import { headOf, type ArchiveEntry } from '../formats/archive/entry';
import type { CrashReport } from '../formats/report/crash-report';
import { sniff, type FileKind } from '../formats/sniff';
import { refusalOf } from '../target/refusal';
import { TempFolderError, unpackPrivately } from './private-copy';

export interface DumpFile {
  readonly source: ByteSource;
  /** The dump's name inside its archive. It is foreign text: a label, never a path. */
  readonly entryName: string | undefined;
  readonly report?: CrashReport;
  close(): void;
}

export interface DumpFileOptions {
  readonly warn: Warn;
  readonly signal?: AbortSignal | undefined;
}

const DUMP_NAME = /\.[mh]?dmp$/i;
const SNIFFED_BYTES = 4096;
const LISTED_NAMES = 8;
/** Dumps that we cannot read, whose own refusal says more than a list of files does. */
const OTHER_DUMPS: ReadonlySet<FileKind> = new Set(['kernel-dump', 'user-dump', 'big-endian-minidump']);

/** Opens a minidump, or the one inside an archive. Anything else is refused by name. */
export async function openDumpFile(path: string, options: DumpFileOptions): Promise<DumpFile> {
  options.signal?.throwIfAborted();
  const file = PagedFile.open(path);
  let isHandedOver = false;
  try {
    const kind = sniff(file);
    if (kind === 'minidump') {
      isHandedOver = true;
      return { source: file, entryName: undefined, close: () => file.close() };
    }
    const name = printable(fileNameOf(path));
    if (!isArchiveKind(kind)) throw refusalOf(kind, name);
    return await openFromArchive(await listArchive(kind, file, name), name, options);
  } finally {
    if (!isHandedOver) file.close();
  }
}

async function openFromArchive(
  entries: readonly ArchiveEntry[],
  archiveName: string,
  { warn, signal }: DumpFileOptions,
): Promise<DumpFile> {
  const likely = new Set(entries.filter((entry) => DUMP_NAME.test(entry.name)));
  const failures: InputError[] = [];
  const otherDumps: ArchiveEntry[] = [];
  let dump: (DumpFile & { entryName: string }) | undefined;
  let refusal: InputError | undefined;

  for (const entry of new Set([...likely, ...entries])) {
    // To look into a file of a cabinet, all those before it must be unpacked.
    if (dump !== undefined && !likely.has(entry)) break;
    try {
      const kind = sniff(bufferSource(await headOf(entry, SNIFFED_BYTES, signal)));
      if (kind === 'minidump' && dump === undefined) {
        dump = { ...(await unpackPrivately(entry, signal)), entryName: entry.name };
      } else if (kind === 'minidump') {
        otherDumps.push(entry);
      } else if (OTHER_DUMPS.has(kind) || likely.has(entry)) {
        refusal ??= refusalOf(kind, `${printable(entry.name)} in ${archiveName}`);
        if (OTHER_DUMPS.has(kind)) otherDumps.push(entry);
      }
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof TempFolderError) {
        dump?.close();
        throw error;
      }
      failures.push(error);
    }
  }

  if (dump === undefined) throw refusalOfArchive(archiveName, entries, failures, refusal);
  for (const failure of failures.slice(0, LISTED_NAMES)) warn(failure.problem);
  if (otherDumps.length > 0) {
    const opened = `${archiveName} holds several dumps, of which ${printable(dump.entryName)} was opened`;
    warn(`${opened}; unpack the archive to open ${namesOf(otherDumps)}.`);
  }
  return dump;
}

function refusalOfArchive(
  archiveName: string,
  entries: readonly ArchiveEntry[],
  [failure]: readonly InputError[],
  refusal: InputError | undefined,
): InputError {
  const content = entries.length === 0 ? 'it is empty' : `it has only ${namesOf(entries)}`;
  const remedy = 'Ask its sender for the .dmp file; if that is in an archive inside this one, unpack it first.';
  return refusal ?? failure ?? new InputError(`${archiveName} holds no crash dump: ${content}.`, remedy);
}

function namesOf(entries: readonly ArchiveEntry[]): string {
  const names = entries.slice(0, LISTED_NAMES).map((entry) => printable(entry.name));
  return names.join(', ') + (entries.length > names.length ? ` and ${entries.length - names.length} more` : '');
}

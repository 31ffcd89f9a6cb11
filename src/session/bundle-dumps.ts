import { bufferSource } from '../base/byte-source';
import { InputError } from '../base/errors';
import { fileNameOf, printable } from '../base/text';
import { headOf, type ArchiveEntry } from '../formats/archive/entry';
import { bestDumpsFirst, isDumpName } from '../formats/report/report-files';
import { sniff, type FileKind } from '../formats/sniff';
import type { BundleSource } from './bundle-source';

export const LISTED_NAMES = 8;
const SNIFFED_BYTES = 4096;

export async function kindOf(entry: ArchiveEntry, signal: AbortSignal | undefined): Promise<FileKind> {
  return sniff(bufferSource(await headOf(entry, SNIFFED_BYTES, signal)));
}

/** The dump that the user named, by `dumpEntry` or else by its path. */
export function chosenDumpOf(source: BundleSource, dumpEntry: string | undefined): ArchiveEntry | undefined {
  if (dumpEntry === undefined) return source.givenDump;
  const exact = source.entries.find(({ name }) => name === dumpEntry);
  const wanted = dumpEntry.replaceAll('\\', '/').toLowerCase();
  const alike = source.entries.filter(({ name }) => [name, fileNameOf(name)].some((it) => it.toLowerCase() === wanted));
  const [chosen, ...others] = exact ? [exact] : alike;
  if (chosen && others.length === 0) return chosen;
  const dumps = chosen ? alike : namedDumpsOf(source, undefined);
  throw new InputError(
    `${source.name} holds ${chosen ? 'several files' : 'no file'} named ${printable(dumpEntry)}.`,
    dumps.length > 0 ? `Set \`dumpEntry\` to one of ${namesOf(dumps)}.` : 'Leave `dumpEntry` out.',
  );
}

/** `first`, then the files that are named like dumps. */
export function namedDumpsOf({ entries }: BundleSource, first: ArchiveEntry | undefined): ArchiveEntry[] {
  const others = bestDumpsFirst(entries.filter((entry) => entry !== first && isDumpName(entry.name)));
  return first ? [first, ...others] : others;
}

export function namesOf(entries: readonly ArchiveEntry[]): string {
  const names = entries.slice(0, LISTED_NAMES).map((entry) => printable(entry.name));
  return names.join(', ') + (entries.length > names.length ? ` and ${entries.length - names.length} more` : '');
}

import { writeFile } from 'node:fs/promises';
import { FormatError, InputError } from '../../base/errors';
import { PagedFile } from '../../base/paged-file';
import { fileNameOf } from '../../base/text';
import { isArchiveKind, listArchive } from '../../formats/archive/archive';
import { sniff } from '../../formats/sniff';
import { damageOf, type Refusal } from '../search/attempt';
import type { Opener } from '../search/file-finder';
import { foldName, type WantedFile } from '../search/place';

/** Why a file may not enter a cache; `undefined` if it is whole and of the right build. */
export function refusalOf(path: string, wanted: WantedFile, open: Opener<unknown>): Refusal | undefined {
  let file: PagedFile | undefined;
  try {
    file = PagedFile.open(path);
    if (sniff(file) === 'html') throw new FormatError('it is a web page, perhaps one that asks you to sign in');
    const result = open(file, path);
    return 'content' in result ? undefined : result;
  } catch (error) {
    return damageOf(error);
  } finally {
    file?.close();
  }
}

/** Unpacks the wanted file into `target` if `path` is an archive, whatever its name. */
export async function unpack(
  path: string,
  wanted: WantedFile,
  target: string,
  signal: AbortSignal,
): Promise<'unpacked' | 'not an archive' | Refusal> {
  let file: PagedFile | undefined;
  try {
    file = PagedFile.open(path);
    const kind = sniff(file);
    if (!isArchiveKind(kind)) return 'not an archive';
    const entries = await listArchive(kind, file, 'the archive');
    const named = entries.find(({ name }) => foldName(fileNameOf(name)) === foldName(wanted.name));
    const entry = named ?? (entries.length === 1 ? entries[0] : undefined);
    if (!entry) throw new InputError(`the archive does not hold ${wanted.name}`);
    await writeFile(target, entry.read(signal), { flag: 'wx' });
    return 'unpacked';
  } catch (error) {
    return damageOf(error);
  } finally {
    file?.close();
  }
}

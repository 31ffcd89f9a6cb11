import { createHash } from 'node:crypto';
import { InputError } from '../base/errors';
import { PagedFile } from '../base/paged-file';
import type { SourceFile } from '../symbols/module-symbols';

const LARGEST_SOURCE_BYTES = 64 * 2 ** 20;

/** Whether the file at `path` is the one that was compiled. A checkout may have changed its line ends. */
export function hasChecksum(path: string, checksum: SourceFile['checksum']): boolean {
  if (checksum === undefined) return false;
  const text = contentOf(path);
  if (text === undefined) return false;
  const matches = (form: string): boolean =>
    createHash(checksum.algorithm).update(form, 'latin1').digest().equals(checksum.digest);
  return matches(text) || matches(text.replace(/\r?\n/g, '\r\n')) || matches(text.replaceAll('\r\n', '\n'));
}

/** The first of `paths`, unless they differ in content: then nothing says which one is meant. */
export function soleContent([first, ...others]: readonly string[]): string | undefined {
  if (first === undefined || others.length === 0) return first;
  const text = contentOf(first);
  return text !== undefined && others.every((path) => contentOf(path) === text) ? first : undefined;
}

/** One character for each byte. */
function contentOf(path: string): string | undefined {
  let file: PagedFile | undefined;
  try {
    file = PagedFile.open(path);
    return file.size <= LARGEST_SOURCE_BYTES ? file.read(0, file.size).toString('latin1') : undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return undefined;
  } finally {
    file?.close();
  }
}

import type { ByteSource } from '../../base/byte-source';
import { InputError } from '../../base/errors';
import { PagedFile } from '../../base/paged-file';
import type { Attempt, Refusal } from './attempt';
import type { Place, WantedFile } from './place';

/** Reads no more of a file than tells its build. Throws an `InputError` if it is damaged. */
export type Opener<T> = (source: ByteSource, path: string) => { readonly content: T } | Refusal;

export interface Found<T> {
  readonly path: string;
  readonly content: T;
}

export interface Search<T> {
  readonly found: Found<T> | undefined;
  readonly attempts: readonly Attempt[];
}

/** Tries candidates until one is of the right build, and owns the files that were. */
export class FileFinder {
  private readonly files: PagedFile[] = [];
  private closed = false;

  find<T>(wanted: WantedFile, places: readonly Place[], open: Opener<T>): Search<T> {
    const attempts: Attempt[] = [];
    const tried = new Set<string>();
    for (const place of this.closed ? [] : places) {
      for (const { path, state } of place(wanted)) {
        if (tried.has(path)) continue;
        tried.add(path);
        const result = state === 'missing' ? { outcome: state } : this.tryFile(path, open);
        if ('content' in result) {
          attempts.push({ kind: wanted.kind, path, outcome: 'used' });
          return { found: { path, content: result.content }, attempts };
        }
        if (state !== 'renamed') attempts.push({ kind: wanted.kind, path, ...result });
      }
    }
    return { found: undefined, attempts };
  }

  close(): void {
    this.closed = true;
    for (const file of this.files.splice(0)) file.close();
  }

  private tryFile<T>(path: string, open: Opener<T>): { readonly content: T } | Refusal {
    let file: PagedFile | undefined;
    try {
      file = PagedFile.open(path);
      const result = open(file, path);
      if ('content' in result) this.files.push(file);
      return result;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { outcome: 'damaged', why: error.problem.replace(/\.$/, '') };
    } finally {
      if (file !== this.files.at(-1)) file?.close();
    }
  }
}

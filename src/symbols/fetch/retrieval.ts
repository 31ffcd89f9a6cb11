import { readFile } from 'node:fs/promises';
import { systemCodeOf } from '../../base/errors';
import { LIMITS } from '../../base/limits';
import { decodeNarrow } from '../../base/reader';
import type { Download } from '../net/downloader';
import type { Attempt, Finding } from '../search/attempt';
import type { Opener } from '../search/file-finder';
import { isShare } from '../search/search-path';
import { Cache } from '../store/cache';
import { copyFrom, type Transfer } from '../store/disk';
import { LONGEST_POINTER_BYTES } from '../store/pointer';
import type { KeyedFile } from '../store/spellings';
import { refusalOf, unpack } from './intake';

export interface Errand {
  readonly wanted: KeyedFile;
  readonly open: Opener<unknown>;
  readonly signal: AbortSignal;
  /** `ask again` after a reload. */
  readonly misses: 'believe' | 'ask again';
  readonly onAttempt: (attempt: Attempt) => void;
  readonly onProgress: (received: number, total: number | undefined) => void;
}

/** Brings some file's bytes to a path. */
export type Save = (transfer: Transfer) => Promise<Download>;

export type Text = Exclude<Download, { outcome: 'saved' }> | { readonly outcome: 'saved'; readonly text: string };

/** A place that is searched in the background. */
export interface RemoteStore {
  /** Without secrets. */
  readonly label: string;
  /** Notes all that it tries. Resolves to whether the file is now in the cache. */
  search(retrieval: Retrieval): Promise<boolean>;
}

/** The way of one file from one place into a cache on this machine. */
export class Retrieval {
  private constructor(
    readonly errand: Errand,
    private readonly cache: Cache,
    private readonly path: string,
  ) {}

  /** Brings the file into the first of `caches` that is on this machine and can take it, or else into `fallback`. */
  static async run(
    errand: Errand,
    store: RemoteStore,
    caches: readonly string[],
    fallback: string,
  ): Promise<{ readonly root: string; readonly path: string } | undefined> {
    const { wanted, open, onAttempt } = errand;
    for (const root of [...caches.filter((cache) => !isShare(cache)), fallback]) {
      const cache = new Cache(root);
      const path = await cache.pathOf(wanted);
      // Another process may have been quicker.
      if (!refusalOf(path, wanted, open)) return { root, path };
      if (!(await cache.accepts(wanted))) continue;
      return (await store.search(new Retrieval(errand, cache, path))) ? { root, path } : undefined;
    }
    onAttempt({ kind: wanted.kind, path: store.label, outcome: 'failed', why: `${fallback} cannot be written` });
    return undefined;
  }

  note(path: string, finding: Finding): void {
    this.errand.onAttempt({ kind: this.errand.wanted.kind, path, ...finding });
  }

  /** Puts what `save` brings into the cache if it is the wanted file, plain or packed. */
  async take(label: string, save: Save): Promise<Finding> {
    const { signal, onProgress } = this.errand;
    const finding = await this.writing(async (path): Promise<Finding> => {
      const download = await save({ path, mostBytes: LIMITS.unpackedBytes, signal, onProgress });
      return download.outcome === 'saved' ? this.admit(path) : download;
    });
    this.note(label, finding);
    return finding;
  }

  async takeFile(source: string): Promise<boolean> {
    return (await this.take(source, (transfer) => copyFrom(source, transfer))).outcome === 'fetched';
  }

  /** A pointer or a marker. */
  readText(save: Save): Promise<Text> {
    return this.writing(async (path): Promise<Text> => {
      const download = await save({ path, mostBytes: LONGEST_POINTER_BYTES, signal: this.errand.signal });
      return download.outcome === 'saved' ? { outcome: 'saved', text: decodeNarrow(await readFile(path)) } : download;
    });
  }

  private admit(saved: string): Promise<Finding> {
    const { wanted, open, signal } = this.errand;
    return this.cache.withPartial(async (unpacked): Promise<Finding> => {
      const result = await unpack(saved, wanted, unpacked, signal);
      if (typeof result !== 'string') return result;
      const path = result === 'unpacked' ? unpacked : saved;
      const refusal = refusalOf(path, wanted, open);
      if (refusal) return refusal;
      await this.cache.publish(path, wanted).catch((error: unknown) => {
        // Windows does not replace a file that another process has just put there and opened.
        if (refusalOf(this.path, wanted, open)) throw error;
      });
      return { outcome: 'fetched' };
    });
  }

  private async writing<T>(use: (path: string) => Promise<T>): Promise<T | { outcome: 'failed'; why: string }> {
    try {
      return await this.cache.withPartial(use);
    } catch (error) {
      this.errand.signal.throwIfAborted();
      const code = systemCodeOf(error);
      if (code === undefined) throw error;
      return { outcome: 'failed', why: `${this.cache.root} cannot be written (${code})` };
    }
  }
}

/** One file whose path is known. */
export function singleFile(path: string): RemoteStore {
  return { label: path, search: (retrieval) => retrieval.takeFile(path) };
}

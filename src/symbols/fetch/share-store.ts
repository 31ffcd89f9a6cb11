import { stat } from 'node:fs/promises';
import { sep } from 'node:path';
import { systemCodeOf } from '../../base/errors';
import { fileNameOf } from '../../base/text';
import type { Finding } from '../search/attempt';
import { foldName } from '../search/place';
import { isOfThisSystem } from '../search/search-path';
import { partsOf } from '../store/cache';
import { copyFrom, ifAllowed, patiently } from '../store/disk';
import { compressedName, POINTER_NAME, STORE_MARKER, TWO_TIER_MARKER, type StoreLayout } from '../store/layout';
import { readPointer, type PointerRule } from '../store/pointer';
import { usualSpelling } from '../store/spellings';
import type { RemoteStore, Retrieval } from './retrieval';

type Shape = { readonly layout: StoreLayout; readonly holds: 'keys' | 'anything' | 'itself' } | Finding;

/** A folder, store or file on a network share. Its files are copied, so that a share that hangs later costs nothing. */
export class ShareStore implements RemoteStore {
  /** Asked once: each call that hangs takes one of Node's few threads for files. */
  private shape: Promise<Shape> | undefined;

  constructor(
    readonly label: string,
    private readonly mayPointTo: PointerRule,
  ) {}

  async search(retrieval: Retrieval): Promise<boolean> {
    const { wanted, signal } = retrieval.errand;
    const shape = await (this.shape ??= this.probe(signal));
    if ('outcome' in shape) {
      retrieval.note(this.label, shape);
      return false;
    }
    if (shape.holds === 'itself') {
      return foldName(fileNameOf(this.label)) === foldName(wanted.name) && retrieval.takeFile(this.label);
    }
    const keyFolder = this.pathOf(...partsOf(shape.layout, usualSpelling(wanted)).slice(0, -1));
    for (const folder of shape.holds === 'keys' ? [keyFolder] : [this.pathOf(), keyFolder]) {
      for (const name of [wanted.name, compressedName(wanted.name)]) {
        const path = folder + sep + name;
        const finding = await retrieval.take(path, (transfer) => copyFrom(path, transfer));
        if (finding.outcome === 'fetched') return true;
        if (finding.outcome !== 'unreachable') continue;
        this.shape = Promise.resolve(finding);
        return false;
      }
    }
    return this.followPointer(keyFolder, retrieval);
  }

  private async followPointer(folder: string, retrieval: Retrieval): Promise<boolean> {
    const path = folder + sep + POINTER_NAME;
    const answer = await retrieval.readText((transfer) => copyFrom(path, transfer));
    const pointer = answer.outcome === 'saved' ? readPointer(answer.text, folder, this.mayPointTo) : answer;
    retrieval.note(path, 'target' in pointer ? { outcome: 'pointer', target: pointer.target } : pointer);
    return 'target' in pointer && retrieval.takeFile(pointer.target);
  }

  private async probe(signal: AbortSignal): Promise<Shape> {
    if (!isOfThisSystem(this.label)) {
      return { outcome: 'unreachable', why: 'only Windows opens such a path; mount the share and name its folder' };
    }
    const has = async (name: string): Promise<boolean> => (await ifAllowed(stat(this.pathOf(name))))?.isFile() ?? false;
    try {
      return await patiently(signal, async (): Promise<Shape> => {
        if ((await stat(this.label)).isFile()) return { layout: 'flat', holds: 'itself' };
        const layout = (await has(TWO_TIER_MARKER)) ? 'two-tier' : 'flat';
        return { layout, holds: (await has(STORE_MARKER)) ? 'keys' : 'anything' };
      });
    } catch (error) {
      const code = systemCodeOf(error);
      if (code !== undefined && !signal.aborted) {
        return { outcome: 'unreachable', why: `the share could not be opened (${code})` };
      }
      this.shape = undefined;
      throw error;
    }
  }

  /** `join` would turn the two leading slashes into one outside Windows. */
  private pathOf(...parts: readonly string[]): string {
    return [this.label.replace(/[\\/]+$/, ''), ...parts].join(sep);
  }
}

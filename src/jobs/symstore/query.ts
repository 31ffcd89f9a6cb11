import { existsSync } from 'node:fs';
import { compressedName, POINTER_NAME } from '../../symbols/store/layout';
import { readRecord } from './record-file';
import { isSym, parseReference, REFERENCES_NAME, storedName, type Entry } from './records';
import { spelt, type Store } from './store';

export interface Stored {
  readonly path: string;
  /** Those that `refs.ptr` names. */
  readonly transactions: readonly string[];
}

/** The file, cabinet or pointer that the store has for the same build as `entry`. */
export async function findInStore(store: Store, entry: Entry): Promise<Stored | undefined> {
  const folder = store.existingFolder(entry);
  if (folder === undefined) return undefined;
  const name = storedName(entry);
  const forms = isSym(entry) ? [name] : [name, compressedName(name), POINTER_NAME];
  const path = forms.map((form) => spelt(folder, form)).find((candidate) => existsSync(candidate));
  if (path === undefined) return undefined;
  const transactions = (await readRecord(spelt(folder, REFERENCES_NAME)))
    .flatMap(({ text }) => parseReference(text) ?? [])
    .filter(({ source }) => isSym({ ...entry, source }) === isSym(entry))
    .map(({ id }) => id);
  return { path, transactions };
}

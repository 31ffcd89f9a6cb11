export type StoreLayout = 'flat' | 'two-tier';

/** In a store's root, this file says that the store has two tiers. */
export const TWO_TIER_MARKER = 'index2.txt';
/** In a store's root, this file tells a store from a plain folder. */
export const STORE_MARKER = 'pingme.txt';
/** Stands in a key's folder for a file that is kept elsewhere. */
export const POINTER_NAME = 'file.ptr';

/** The parts of a file's path below a store's root. Two tiers put the name's first two characters in front. */
export function storePath(layout: StoreLayout, name: string, key: string): string[] {
  // A tier of dots would lead out of the store.
  const tier = Array.from(name).slice(0, 2).join('').replace(/^\.+$/, '_');
  return layout === 'two-tier' ? [tier, name, key, name] : [name, key, name];
}

/** The name under which a store keeps a file in a cabinet: `game.pdb` becomes `game.pd_`. */
export function compressedName(name: string): string {
  return name.replace(/.$/su, '_');
}

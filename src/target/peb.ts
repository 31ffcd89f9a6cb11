import type { Address } from '../base/address';
import { Structure, type Offsets } from './structure';
import type { Target } from './target';

// Throughout, what is not in the dump is `undefined`.

/** The process's environment block. */
export interface Peb {
  readonly inheritedAddressSpace: number | undefined;
  readonly readImageFileExecOptions: number | undefined;
  readonly beingDebugged: number | undefined;
  readonly imageBase: Address | undefined;
  readonly loader: Address | undefined;
  readonly parameters: Address | undefined;
  readonly subSystemData: Address | undefined;
  readonly processHeap: Address | undefined;
  readonly globalFlags: number | undefined;
}

export interface Loader {
  readonly initialized: number | undefined;
  readonly lists: Readonly<Record<keyof typeof LISTS, readonly (Address | undefined)[]>>;
  readonly modules: Listing<LoaderEntry>;
}

export interface LoaderEntry {
  readonly base: Address;
  readonly timestamp: number | undefined;
  readonly path: string | undefined;
}

export interface ProcessParameters {
  readonly currentDirectory: string | undefined;
  readonly dllPath: string | undefined;
  readonly imageFile: string | undefined;
  readonly commandLine: string | undefined;
  readonly windowTitle: string | undefined;
  readonly environment: Address | undefined;
}

export interface Listing<Item> {
  readonly items: readonly Item[];
  readonly end: 'whole' | 'not in the dump' | 'damaged';
}

const LISTS = { load: [0x0c, 0x10], memory: [0x14, 0x20], initialization: [0x1c, 0x30] } as const;
const NEXT: Offsets = [0, 0];
const PREVIOUS: Offsets = [4, 8];
const MOST_MODULES = 8192;
const LARGEST_ENVIRONMENT = 1 << 20;

export function pebAt(target: Target, address: Address): Peb {
  const peb = new Structure(target, address);
  return {
    inheritedAddressSpace: peb.integer([0, 0], 1),
    readImageFileExecOptions: peb.integer([1, 1], 1),
    beingDebugged: peb.integer([2, 2], 1),
    imageBase: peb.pointer([0x08, 0x10]),
    loader: peb.pointer([0x0c, 0x18]),
    parameters: peb.pointer([0x10, 0x20]),
    subSystemData: peb.pointer([0x14, 0x28]),
    processHeap: peb.pointer([0x18, 0x30]),
    globalFlags: peb.integer([0x68, 0xbc], 4),
  };
}

export function loaderAt(target: Target, address: Address): Loader {
  const loader = new Structure(target, address);
  const headOf = (list: Offsets): Structure => new Structure(target, loader.addressOf(list));
  const ends = (list: Offsets): (Address | undefined)[] => [NEXT, PREVIOUS].map((link) => headOf(list).pointer(link));
  return {
    initialized: loader.integer([4, 4], 1),
    lists: { load: ends(LISTS.load), memory: ends(LISTS.memory), initialization: ends(LISTS.initialization) },
    modules: modulesInLoadOrder(target, headOf(LISTS.load)),
  };
}

function modulesInLoadOrder(target: Target, head: Structure): Listing<LoaderEntry> {
  const items: LoaderEntry[] = [];
  for (let previous = head; items.length < MOST_MODULES;) {
    const next = previous.pointer(NEXT);
    if (next === head.address) return { items, end: 'whole' };
    if (next === 0n) break;
    const entry = next === undefined ? undefined : new Structure(target, next);
    const [back, base] = [entry?.pointer(PREVIOUS), entry?.pointer([0x18, 0x30])];
    if (!entry || back === undefined || base === undefined) return { items, end: 'not in the dump' };
    // This also ends a loop, whose first entry would need two entries before it.
    if (back !== previous.address) break;
    items.push({ base, timestamp: entry.integer([0x44, 0x80], 4), path: entry.text([0x24, 0x48]) });
    previous = entry;
  }
  return { items, end: 'damaged' };
}

export function parametersAt(target: Target, address: Address): ProcessParameters {
  const parameters = new Structure(target, address);
  return {
    currentDirectory: parameters.text([0x24, 0x38]),
    dllPath: parameters.text([0x30, 0x50]),
    imageFile: parameters.text([0x38, 0x60]),
    commandLine: parameters.text([0x40, 0x70]),
    environment: parameters.pointer([0x48, 0x80]),
    windowTitle: parameters.text([0x70, 0xb0]),
  };
}

/** Each item is `NAME=value`. */
export function environmentAt(target: Target, address: Address): Listing<string> {
  const bytes = target.memory.dumped.read(address, LARGEST_ENVIRONMENT);
  const ended = bytes.toString('utf16le').split('\0').slice(0, -1);
  const stop = ended.findIndex((item) => !item.includes('='));
  if (stop >= 0) return { items: ended.slice(0, stop), end: ended[stop] === '' ? 'whole' : 'damaged' };
  return { items: ended, end: bytes.length < LARGEST_ENVIRONMENT ? 'not in the dump' : 'damaged' };
}

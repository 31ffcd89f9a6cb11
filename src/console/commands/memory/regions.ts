import { hexDigits, type Address } from '../../../base/address';
import type { MemoryRegion, Module, Target } from '../../../target/target';
import { pebAddressOf } from '../../../target/teb';
import { MissingData } from '../../missing-data';

/** A number of the Windows API, with its name. */
export interface Named {
  readonly value: number;
  readonly name: string;
}

export const STATES: Readonly<Record<MemoryRegion['state'], Named>> = {
  committed: { value: 0x1000, name: 'MEM_COMMIT' },
  reserved: { value: 0x2000, name: 'MEM_RESERVE' },
  free: { value: 0x10000, name: 'MEM_FREE' },
};

export const KINDS: Readonly<Record<NonNullable<MemoryRegion['kind']>, Named>> = {
  private: { value: 0x20000, name: 'MEM_PRIVATE' },
  mapped: { value: 0x40000, name: 'MEM_MAPPED' },
  image: { value: 0x1000000, name: 'MEM_IMAGE' },
};

/** By the number of their bit. */
export const PROTECTIONS =
  `NOACCESS READONLY READWRITE WRITECOPY EXECUTE EXECUTE_READ EXECUTE_READWRITE EXECUTE_WRITECOPY
  GUARD NOCACHE WRITECOMBINE`
    .split(/\s+/)
    .map((name) => `PAGE_${name}`);

export const UNKNOWN_USAGE = '<unknown>';

/** What a region is used for, as far as the dump tells. */
export interface Use {
  readonly usage: string;
  readonly module?: Module;
  readonly detail?: string | undefined;
}

/** A region with what `!address` says of it. */
export interface Described extends Use {
  readonly region: MemoryRegion;
  readonly state: Named;
  readonly type: Named | undefined;
  readonly protection: Named | undefined;
}

export function regionsIn(target: Target): readonly MemoryRegion[] {
  const regions = target.regions();
  if (regions.length === 0) throw new MissingData('The layout of the address space', 'the list of memory regions');
  return regions;
}

export function namedProtection(value: number): Named {
  return { value, name: PROTECTIONS.filter((_, bit) => (value & (1 << bit)) !== 0).join(' | ') };
}

export function regionDescriber(target: Target): (region: MemoryRegion) => Described {
  const known = knownUses(target);
  return (region) => ({
    ...(known.get(region) ?? known.get(region.allocation?.start) ?? useOf(region, target)),
    region,
    state: STATES[region.state],
    type: region.kind && KINDS[region.kind],
    protection: region.state === 'reserved' ? undefined : namedProtection(protectionOf(region)),
  });
}

/** Linux's permissions are put into Windows' terms. */
function protectionOf({ protection, readable, writable, executable }: MemoryRegion): number {
  if (protection) return protection;
  return (writable ? 4 : readable ? 2 : 1) << (executable ? 4 : 0);
}

function useOf(region: MemoryRegion, target: Target): Use {
  if (region.state === 'free') return { usage: 'Free' };
  const module = target.moduleAt(region.start);
  if (module) return { usage: 'Image', module, detail: `${module.name}; "${module.path}"` };
  const detail = region.name === '' ? undefined : region.name;
  if (region.kind === 'image') return { usage: 'Image', detail };
  return { usage: detail === '[heap]' ? 'Heap' : detail?.startsWith('/') ? 'MappedFile' : UNKNOWN_USAGE, detail };
}

/** By region; or, for a stack, whose guard page and reserve belong to it, by the start of its allocation. */
function knownUses(target: Target): Map<MemoryRegion | Address | undefined, Use> {
  const uses = new Map<MemoryRegion | Address | undefined, Use>();
  const { id } = target.process;
  const process = id === undefined ? '' : hexDigits(id);
  const add = (key: MemoryRegion | Address | undefined, usage: string, detail: string): void => {
    if (key === undefined) return;
    uses.set(key, { usage, detail: uses.has(key) ? 'several threads' : detail });
  };
  const busyAt = (address: Address | undefined): MemoryRegion | undefined => {
    const region = address ? target.regionAt(address) : undefined;
    return region?.state === 'free' ? undefined : region;
  };
  for (const thread of target.threads) {
    const label = `~${thread.index}; ${process}.${hexDigits(thread.id)}`;
    const stack = busyAt(thread.stack && thread.stack.end > thread.stack.start ? thread.stack.end - 1n : undefined);
    add(stack?.allocation?.start ?? stack, 'Stack', label);
    add(busyAt(thread.teb), 'TEB', label);
  }
  const peb = busyAt(pebAddressOf(target));
  if (peb && !uses.has(peb)) add(peb, 'PEB', process);
  return uses;
}

import type { Address } from '../../base/address';
import { Structure, type Offsets } from '../../target/structure';
import type { Target, Thread } from '../../target/target';

export const SECTION = {
  debugInfo: [0, 0],
  lockCount: [4, 8],
  recursionCount: [8, 12],
  owningThread: [12, 16],
  lockSemaphore: [16, 24],
  spinCount: [20, 32],
} as const satisfies Record<string, Offsets>;

export const DEBUG_INFO = {
  section: [4, 8],
  next: [8, 16],
  entryCount: [16, 32],
  contentionCount: [20, 36],
} as const satisfies Record<string, Offsets>;

const MOST_RECURSIONS = 1 << 20;

/** An `RTL_CRITICAL_SECTION` whose fields agree with each other. */
export interface CriticalSection {
  readonly address: Address;
  readonly debugInfo: Address;
  /** The debug record, where it is in the dump. It points back at the section. */
  readonly record: Structure | undefined;
  readonly lockCount: number;
  readonly recursionCount: number;
  /** 0 for none. */
  readonly ownerId: number;
  readonly owner: Thread | undefined;
  readonly lockSemaphore: bigint;
  readonly spinCount: bigint;
  readonly isLocked: boolean;
  readonly waiterCount: number;
}

/** `undefined` where the memory is missing, or does not check out. */
export function criticalSectionAt(target: Target, address: Address): CriticalSection | undefined {
  const { pointerSize } = target.cpu;
  if (address % 4n !== 0n) return undefined;
  const fields = new Structure(target, address);
  const debugInfo = fields.pointer(SECTION.debugInfo);
  if (!debugInfo) return undefined;
  const [count, recursionCount] = [SECTION.lockCount, SECTION.recursionCount].map((field) => fields.integer(field, 4));
  const [owningThread, lockSemaphore, spinCount] = [SECTION.owningThread, SECTION.lockSemaphore, SECTION.spinCount].map(
    (field) => fields.pointer(field),
  );
  if (count === undefined || recursionCount === undefined || recursionCount > MOST_RECURSIONS) return undefined;
  if (owningThread === undefined || lockSemaphore === undefined || spinCount === undefined) return undefined;
  if (owningThread >> 32n || spinCount >> 32n || (owningThread === 0n) !== (recursionCount === 0)) return undefined;

  const hasRecord = BigInt.asIntN(pointerSize * 8, debugInfo) !== -1n;
  const record = hasRecord ? new Structure(target, debugInfo) : undefined;
  const back = record?.pointer(DEBUG_INFO.section);
  if (hasRecord && (debugInfo < 0x10000n || debugInfo % 4n !== 0n || (back ?? address) !== address)) return undefined;

  const lockCount = count | 0;
  const { isLocked, waiterCount } = decodeLockCount(lockCount, recursionCount);
  // The dump may have left out the thread that wrote it.
  if (waiterCount < 0 || waiterCount > target.threads.length + 1 || (!isLocked && owningThread)) return undefined;
  const ownerId = Number(owningThread);
  return {
    address,
    debugInfo,
    record: back === undefined ? undefined : record,
    lockCount,
    recursionCount,
    ownerId,
    owner: target.threads.find(({ id }) => id === ownerId),
    lockSemaphore,
    spinCount,
    isLocked,
    waiterCount,
  };
}

/** Windows XP and Wine count each entry up from -1. Later Windows counts waiters down, above two inverted flags. */
function decodeLockCount(lockCount: number, recursionCount: number): { isLocked: boolean; waiterCount: number } {
  if (lockCount >= 0) return { isLocked: true, waiterCount: lockCount + 1 - Math.max(recursionCount, 1) };
  return { isLocked: (lockCount & 1) === 0, waiterCount: ~lockCount >> 2 };
}

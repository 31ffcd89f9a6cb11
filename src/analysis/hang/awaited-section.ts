import type { Address } from '../../base/address';
import { Structure } from '../../target/structure';
import type { Target, Thread } from '../../target/target';
import type { CrashFrame } from '../crash';
import { criticalSectionAt, SECTION, type CriticalSection } from './critical-section';

const MOST_STACK_WORDS = 512;

/**
 * The one held section with waiters that the frames down to the caller of the wait, at `callerIndex`, point at.
 * Registers come first, as the stack also holds what earlier calls left there.
 */
export function awaitedSection(
  target: Target,
  thread: Thread,
  frames: readonly CrashFrame[],
  callerIndex: number,
): CriticalSection | undefined {
  const general = target.cpu.registers.filter(({ group }) => group === 'general');
  const inRegisters = frames
    .slice(0, callerIndex)
    .filter(({ physical }) => !physical.guessed)
    .flatMap(({ physical }) => general.flatMap(({ name }) => physical.registers.get(name) ?? []));
  const onStack = stackWords(target, frames[0]?.physical.sp, frames[callerIndex]?.physical.sp);

  // The wait is on a field: LockCount in Windows 8 and later, LockSemaphore in Wine.
  const origin = new Structure(target, 0n);
  const fields = [SECTION.lockCount, SECTION.lockSemaphore].map((field) => origin.addressOf(field));
  const sectionsAt = (pointers: readonly Address[], offsets: readonly bigint[]): CriticalSection[] =>
    [...new Set(pointers.flatMap((pointer) => offsets.map((offset) => pointer - offset)))]
      .flatMap((address) => (address > 0n && criticalSectionAt(target, address)) || [])
      .filter(({ ownerId, waiterCount }) => ownerId !== 0 && ownerId !== thread.id && waiterCount > 0);

  for (const pointers of [inRegisters, onStack]) {
    const found = sectionsAt(pointers, [0n, ...fields]);
    if (found.length === 0) continue;
    const [only, another] = found.length === 1 ? found : sectionsAt(pointers, fields);
    return another ? undefined : only;
  }
  return undefined;
}

/** With the word at `end`, which on x86 may be the argument. */
function stackWords({ cpu, memory }: Target, start: Address | undefined, end: Address | undefined): Address[] {
  if (start === undefined || end === undefined || end < start) return [];
  const count = Math.min(Math.floor(Number(end - start) / cpu.pointerSize) + 1, MOST_STACK_WORDS);
  return Array.from({ length: count }, (_, index) =>
    memory.dumped.unsigned(start + BigInt(index * cpu.pointerSize), cpu.pointerSize),
  ).filter((word) => word !== undefined);
}

import { contains, type Address } from '../base/address';
import type { Frame } from './frame';
import type { WalkContext } from './walk-context';

const MOST_KEPT = 16;

/**
 * Frame records count the saved registers without naming them. So a caller's RBP is either its callee's or one of the
 * words in `saveSlots`, and it matters only if it points at the stack above `sp`.
 */
export function possibleFps(callee: Frame, saveSlots: Iterable<Address>, sp: Address, walk: WalkContext): Address[] {
  const above = { start: sp, end: walk.stackAround(sp)?.end ?? sp };
  const saved = Array.from(saveSlots, (slot) => walk.word(slot));
  return [...new Set([...saved, callee.registers.get('rbp'), ...(callee.possibleFps ?? [])])]
    .filter((value): value is Address => value !== undefined && contains(above, value))
    .slice(0, MOST_KEPT);
}

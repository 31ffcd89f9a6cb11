import type { Address } from '../base/address';
import { candidatesAt, Evidence, looksLikeOtherPointer, type Candidate } from './evidence';
import type { Frame } from './frame';
import type { WalkContext } from './walk-context';

export interface SlotChoice extends Candidate {
  readonly guessed: boolean;
}

/** The slot that a function's records name outright, if it holds a return address. */
export function statedSlot(slot: Address | undefined, frame: Frame, walk: WalkContext): SlotChoice | undefined {
  const [found] = candidatesAt(slot === undefined ? [] : [slot], frame, walk, Evidence.outsideModules);
  if (!found) return undefined;
  // Any pointer to the heap looks like code made at run time, unless the dump says which pages are executable.
  const guessed = found.evidence === Evidence.outsideModules && !walk.target.regionAt(found.address)?.executable;
  return { ...found, guessed };
}

/**
 * The return address among the few slots that a function's records leave open, likeliest first. It is a guess unless
 * it is the only one, or has the evidence `enough`.
 */
export function chooseSlot(
  slots: Iterable<Address>,
  frame: Frame,
  walk: WalkContext,
  enough: Evidence,
): SlotChoice | undefined {
  const all = [...candidatesAt(new Set(slots), frame, walk, Evidence.inModule)];
  const best =
    all.find(({ evidence }) => evidence === Evidence.callsCallee) ??
    all.find((candidate) => !looksLikeOtherPointer(candidate, walk)) ??
    all[0];
  if (!best) return undefined;
  // In recursion, later slots hold calls of the same function too, so evidence speaks for the first alone.
  const isSure = all.length === 1 || (best === all[0] && best.evidence >= enough);
  return { ...best, guessed: !isSure };
}

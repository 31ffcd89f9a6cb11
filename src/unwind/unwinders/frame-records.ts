import type { Address } from '../../base/address';
import type { FrameLayout } from '../../symbols/module-symbols';
import type { CodePlace } from '../code-map';
import { Evidence } from '../evidence';
import type { Frame } from '../frame';
import { possibleFps } from '../possible-fps';
import { chooseSlot, statedSlot, type SlotChoice } from '../slot-choice';
import {
  callerAt,
  exactSp,
  isCallAligned,
  nextCallAligned,
  slotsBetween,
  untouched,
  untouchedByLeaf,
  type Outcome,
} from '../unwinder';
import type { WalkContext } from '../walk-context';

/** MSVC's frame size leaves out up to eight pushes and a word of padding. */
const MSVC_SHORTFALL = 72n;
/** With a frame pointer, it also leaves out the room for outgoing arguments, which is at most RBP's distance. */
const MSVC_FRAME_POINTER_REACH = 240n;
const MOST_PUSHED_BYTES = 64n;
const HOME_BYTES = 32n;
/** LLVM points RBP at most this far above the bottom of the fixed frame. */
const LLVM_FRAME_POINTER_REACH = 128;
/** The pushes of a prolog take no more code than this, if nothing comes before them. */
const PUSH_CODE_BYTES = 12;

type Saved = Map<string, bigint | undefined>;

/** x64 from the PDB alone. */
export function byFrameRecords(frame: Frame, walk: WalkContext): Outcome {
  const place = walk.target.cpu.name === 'x64' ? walk.placeOf(frame) : undefined;
  const layout = place?.layout();
  if (!place || !layout || exactSp(frame, walk) === undefined) return undefined;
  const rbp = frame.registers.get('rbp');
  const body =
    isDynamic(layout) && rbp === undefined ? byPossibleFps(frame, layout, walk) : inBody(frame, rbp, layout, walk);
  const edge = atEdge(frame, place, layout, body, walk);
  const found = edge ?? body;
  if (!found) {
    const isKnowable = !isDynamic(layout) || rbp !== undefined;
    return isKnowable && walk.word(frame.sp + fixedBytes(layout) + 8n) !== undefined ? 'contradicted' : undefined;
  }
  const saved = edge ? undefined : savedRegisters(frame, layout, found.slot, walk);
  const caller = callerAt(walk, found.address, found.slot + 8n, {
    foundBy: 'frame records',
    guessed: found.guessed,
    saved,
  });
  if (caller.registers.has('rbp')) return caller;
  return { ...caller, possibleFps: possibleFps(frame, saveSlots(frame, layout, found.slot), caller.sp, walk) };
}

/** Registers are pushed just below the return address. MSVC also saves them in the home slots above it. */
function saveSlots(frame: Frame, layout: FrameLayout, slot: Address): Iterable<Address> {
  // LLVM counts every push but that of a frame pointer.
  const counted = layout.compiler === 'llvm' ? BigInt(layout.savedRegisterBytes + 8) : MOST_PUSHED_BYTES;
  const pushed = counted < MOST_PUSHED_BYTES ? counted : MOST_PUSHED_BYTES;
  const first = slot - frame.sp > pushed ? slot - pushed : frame.sp;
  return slotsBetween(first, layout.compiler === 'llvm' ? slot - 8n : slot + HOME_BYTES, 8n);
}

function byPossibleFps(frame: Frame, layout: FrameLayout, walk: WalkContext): SlotChoice | undefined {
  const choices = (frame.possibleFps ?? []).flatMap((rbp) => inBody(frame, rbp, layout, walk) ?? []);
  const best = (among: SlotChoice[]): SlotChoice | undefined =>
    chooseSlot(
      among.map(({ slot }) => slot).sort((a, b) => Number(a - b)),
      frame,
      walk,
      Evidence.callsCallee,
    );
  const found = best(choices);
  if (!found?.guessed) return found;
  // Room that `alloca` took still holds the return addresses of the function's own earlier calls.
  const own = walk.placeOf(frame)?.function()?.start;
  const other = best(choices.filter(({ address }) => walk.functionAt(address - 1n)?.start !== own));
  return other ? { ...other, guessed: true } : found;
}

export function fixedBytes(layout: FrameLayout): bigint {
  return BigInt(layout.frameBytes + layout.savedRegisterBytes);
}

/** The stack pointer is at no fixed distance from the return address: after `alloca`, or after it was aligned. */
export function isDynamic(layout: FrameLayout): boolean {
  return layout.hasAlloca || layout.localBase !== layout.parameterBase;
}

function inBody(
  frame: Frame,
  rbp: Address | undefined,
  layout: FrameLayout,
  walk: WalkContext,
): SlotChoice | undefined {
  const lowest = frame.sp + fixedBytes(layout);
  if (layout.compiler === 'llvm') {
    const slot = isDynamic(layout) ? llvmSlot(frame, rbp, layout) : lowest;
    return slot !== undefined && isCallAligned(slot) ? statedSlot(slot, frame, walk) : undefined;
  }
  const highest = lowest + MSVC_SHORTFALL + (layout.parameterBase === 'fp' ? MSVC_FRAME_POINTER_REACH : 0n);
  const home = homeSlot(frame, rbp, layout);
  const fits = home !== undefined && home >= lowest && (home <= highest || isDynamic(layout));
  const stated = fits ? statedSlot(home, frame, walk) : undefined;
  if (isDynamic(layout) || (stated && !stated.guessed)) return stated;
  // Below the return address lie only saved registers, so the first strong candidate is the one.
  if (!fits) return chooseSlot(slotsBetween(nextCallAligned(lowest), highest, 16n), frame, walk, Evidence.inFunction);
  // The optimizer may have left the first parameters without a record, so that this home is a later one's.
  const below = layout.optimized ? slotsBetween(nextCallAligned(lowest), home - 16n, 16n) : [];
  const found = chooseSlot(below, frame, walk, Evidence.inFunction);
  return found ? { ...found, guessed: found.guessed || found.evidence < Evidence.inFunction } : stated;
}

/** How far below the return address LLVM points RBP. */
export function llvmFramePointerDepth(layout: FrameLayout): bigint {
  // The frame size counts the push of RBP, and the saved registers' bytes do not.
  return fixedBytes(layout) - BigInt(Math.min(layout.frameBytes - 8, LLVM_FRAME_POINTER_REACH) & ~15);
}

function llvmSlot(frame: Frame, rbp: Address | undefined, layout: FrameLayout): Address | undefined {
  const slot = rbp === undefined ? undefined : rbp + llvmFramePointerDepth(layout);
  return slot !== undefined && slot >= frame.sp + fixedBytes(layout) ? slot : undefined;
}

/** The first parameter's home lies 8 bytes above the return address, or 16 behind a hidden return pointer. */
function homeSlot(frame: Frame, rbp: Address | undefined, { firstParameter }: FrameLayout): Address | undefined {
  const base = firstParameter?.base === 'sp' ? frame.sp : rbp;
  if (!firstParameter || base === undefined) return undefined;
  return [8, 16].map((gap) => base + BigInt(firstParameter.offset - gap)).find(isCallAligned);
}

/** Without the code, a prolog or epilog leaves two readings: only pushes are on the stack, or the whole frame is. */
function atEdge(
  frame: Frame,
  place: CodePlace,
  layout: FrameLayout,
  body: SlotChoice | undefined,
  walk: WalkContext,
): SlotChoice | undefined {
  const offset = place.rva - layout.rva;
  const interrupted = frame.position === 'interrupted';
  const inProlog = offset >= 0 && offset < prologLength(place, layout);
  const inEpilog = interrupted && layout.epilogStart > 0 && offset > layout.epilogStart && offset < layout.size;
  if (!inProlog && !inEpilog && (body || !interrupted)) return undefined;
  const slots = slotsBetween(nextCallAligned(frame.sp), frame.sp + MOST_PUSHED_BYTES, 16n);
  const pushes = chooseSlot(slots, frame, walk, Evidence.inFunction);
  if (!pushes || pushes.slot === body?.slot) return undefined;
  // A whole frame keeps the stack pointer aligned.
  if (!body || isCallAligned(frame.sp)) return inProlog || inEpilog ? pushes : { ...pushes, guessed: true };
  // The only call that a prolog makes before its frame is whole is the stack probe, for frames over a page.
  if (!interrupted && fixedBytes(layout) < 4096n) return undefined;
  return { ...(inEpilog || offset <= PUSH_CODE_BYTES || !interrupted ? pushes : body), guessed: true };
}

/** LLVM records no prolog's end, but gives the prolog a line record of its own. */
function prologLength(place: CodePlace, layout: FrameLayout): number {
  if (layout.compiler !== 'llvm' || place.rva - layout.rva > 128) return layout.prologEnd;
  return place.files.symbols?.linesOfFunction(layout.rva)[0]?.size ?? 0;
}

/** The records count saved registers without naming them, so few can be recovered. */
function savedRegisters(frame: Frame, layout: FrameLayout, slot: Address, walk: WalkContext): Saved {
  const isLlvm = layout.compiler === 'llvm';
  if (slot === frame.sp && layout.prologEnd === 0) return untouchedByLeaf(frame, walk);
  const savesNone = isLlvm && layout.savedRegisterBytes === 0;
  const saved: Saved = savesNone ? untouched(frame, walk) : new Map<string, bigint | undefined>();
  // A function with a frame pointer pushes RBP first. A catch block, which has its parent's RBP, need not.
  const ownsRbp = isLlvm ? layout.parameterBase === 'fp' : layout.firstParameter?.base === 'fp' && !layout.optimized;
  if (ownsRbp) saved.set('rbp', walk.word(slot - 8n));
  return saved;
}

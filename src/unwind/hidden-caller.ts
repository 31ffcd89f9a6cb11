import { candidatesAt, Evidence, looksLikeOtherPointer } from './evidence';
import type { Frame } from './frame';
import { byRecords } from './records';
import { ebpDistance } from './saved-frame-pointer';
import { checkedCallers } from './scan';
import { callerAt, exactSp, isCallAligned } from './unwinder';
import type { WalkContext } from './walk-context';

const MOST_HIDDEN_FRAMES = 16;

/** A function without records that was stopped with its return address on top of the stack. */
export function callerOfLeaf(frame: Frame, walk: WalkContext): Frame | undefined {
  const { cpu } = walk.target;
  const sp = exactSp(frame, walk);
  if (frame.position !== 'interrupted' || cpu.name === 'arm64' || sp === undefined) return undefined;
  if (ebpDistance(frame, walk) || (cpu.name === 'x64' && !isCallAligned(sp))) return undefined;
  const [found] = candidatesAt([sp], frame, walk, Evidence.inModule);
  if (!found || (cpu.name === 'x86' && looksLikeOtherPointer(found, walk))) return undefined;
  // On x64, a function that calls others never rests with its stack pointer so aligned.
  const isSure = found.evidence >= (cpu.name === 'x64' ? Evidence.inFunction : Evidence.callsCallee);
  const saved = [[cpu.fp, frame.registers.get(cpu.fp)]] as const;
  return callerAt(walk, found.address, sp + walk.wordSize, { foundBy: 'scan', guessed: !isSure, saved });
}

/**
 * A function with no frame of its own leaves its caller's frame pointer in place, so following that pointer to `next`
 * would skip the caller. This looks below the pointer for the function that owns it.
 */
export function hiddenCaller(frame: Frame, next: Frame, walk: WalkContext): Frame | undefined {
  const { cpu, system } = walk.target;
  const fp = frame.registers.get(cpu.fp);
  const alwaysKeepsFrames = cpu.name === 'arm64' || system.family === 'macos';
  if (fp === undefined || alwaysKeepsFrames || ebpDistance(frame, walk)) return undefined;
  for (const caller of checkedCallers(frame, frame.sp, fp, Evidence.inFunction, walk)) {
    if (caller.registers.get(cpu.fp) === fp && leadsTo(next, caller, walk)) return caller;
  }
  return undefined;
}

function leadsTo(next: Frame, first: Frame, walk: WalkContext): boolean {
  let frame = first;
  for (let count = 0; count < MOST_HIDDEN_FRAMES; count++) {
    const distance = ebpDistance(frame, walk);
    if (distance) {
      const gap = next.sp - 2n * walk.wordSize - frame.sp;
      const isOwner = frame.registers.get('ebp') === frame.sp + gap;
      return isOwner && gap >= distance.least && (distance.most === undefined || gap <= distance.most);
    }
    const caller = byRecords(frame, walk);
    if (typeof caller !== 'object' || caller.guessed || caller.sp > next.sp) return false;
    if (caller.sp === next.sp) return true;
    frame = caller;
  }
  return false;
}

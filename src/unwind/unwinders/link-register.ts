import { contains } from '../../base/address';
import { candidatesAt, Evidence, weigh } from '../evidence';
import type { Frame } from '../frame';
import { callerAt, exactSp, slotsBetween, untouched, withoutExactSp, type Outcome } from '../unwinder';
import type { WalkContext } from '../walk-context';
import { lacksFrameRecord } from './frame-pointer';
import { fixedBytes } from './frame-records';

/** The saved registers, and the argument registers that a variadic function spills above them. */
const SAVE_AREA = 224n;

/** ARM64 without unwind data: a function that has not yet saved LR, or that LLVM built without a frame pointer. */
export function byLinkRegister(frame: Frame, walk: WalkContext): Outcome {
  if (walk.target.cpu.name !== 'arm64') return undefined;
  return (frame.position === 'interrupted' ? fromRegister(frame, walk) : undefined) ?? fromSaveArea(frame, walk);
}

function fromRegister(frame: Frame, walk: WalkContext): Outcome {
  const [lr, fp] = [frame.registers.get('lr'), frame.registers.get('fp')];
  const pc = lr === undefined ? undefined : walk.withoutSignature(lr);
  if (pc === undefined || weigh(pc, frame, walk) < Evidence.inModule) return undefined;
  const own = walk.functionAt(frame.pc);
  const layout = walk.placeOf(frame)?.layout();
  if (own?.start === frame.pc || (layout && fixedBytes(layout) === 0n)) {
    return callerAt(walk, pc, frame.sp, { foundBy: 'frame records', guessed: false, saved: untouched(frame, walk) });
  }
  // After a call, LR points back into the function itself; after the prolog, the frame record repeats it.
  if ((own && contains(own, pc)) || (fp !== undefined && walk.codePointer(fp + 8n) === pc)) return undefined;
  // Once LR is saved, the frame is whole, and its records give the stack pointer too.
  const saved = fromSaveArea(frame, walk);
  if (typeof saved === 'object' && saved.pc === pc) return { ...saved, guessed: false };
  return withoutExactSp(callerAt(walk, pc, frame.sp, { foundBy: 'scan', guessed: !own, saved: [['fp', fp]] }), walk);
}

function fromSaveArea(frame: Frame, walk: WalkContext): Outcome {
  const layout = walk.placeOf(frame)?.layout();
  if (!layout || !lacksFrameRecord(layout)) return undefined;
  const top = frame.sp + fixedBytes(layout);
  if (exactSp(frame, walk) === undefined || top === frame.sp) return undefined;
  const first = top - frame.sp > SAVE_AREA ? top - SAVE_AREA : frame.sp;
  const found = [...candidatesAt(slotsBetween(first, top - 8n, 8n), frame, walk, Evidence.inModule)];
  const last = found.at(-1);
  if (!last) return walk.word(top - 8n) === undefined ? undefined : 'contradicted';
  // LR is saved last. Where it has no partner, the other half of its pair keeps whatever was there.
  const { address } = found.find(({ slot }) => slot === (last.slot & ~15n)) ?? last;
  const guessed = found.length > 1 || mayPrecedeProlog(frame, walk);
  // Windows reserves FP even in a function that keeps no frame record.
  const saved = [['fp', frame.registers.get('fp')]] as const;
  return callerAt(walk, address, top, { foundBy: 'frame records', guessed, saved });
}

/** An LR further on in the function was left by a loop, or by a recursive call that has not saved it yet. */
function mayPrecedeProlog(frame: Frame, walk: WalkContext): boolean {
  const lr = frame.position === 'interrupted' ? frame.registers.get('lr') : undefined;
  const own = walk.functionAt(frame.pc);
  return (
    lr !== undefined && own !== undefined && contains({ start: frame.pc + 1n, end: own.end }, walk.withoutSignature(lr))
  );
}

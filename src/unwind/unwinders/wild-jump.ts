import { Evidence, LOWEST_MAPPED_ADDRESS, weigh } from '../evidence';
import type { Frame } from '../frame';
import { callerAt, exactSp, isCallAligned, untouched, type Outcome } from '../unwinder';
import type { WalkContext } from '../walk-context';

const ACCESS_VIOLATION = 0xc0000005;

/** A call through a bad pointer: nothing has run at the `pc`, so the return address is where the call left it. */
export function byWildJump(frame: Frame, walk: WalkContext): Outcome {
  const sp = exactSp(frame, walk);
  if (frame.position !== 'interrupted' || sp === undefined || !cannotHaveRun(frame, walk)) return undefined;
  const { name } = walk.target.cpu;
  const pointer = name === 'arm64' ? frame.registers.get('lr') : walk.word(sp);
  if (pointer === undefined) return undefined;
  const pc = walk.withoutSignature(pointer);
  const evidence = weigh(pc, frame, walk);
  // A return to a smashed address ends here too, and leaves no return address behind.
  if (evidence < Evidence.inModule || pc === frame.pc || (name === 'x64' && !isCallAligned(sp))) return 'contradicted';
  const guessed = name === 'x86' && evidence < Evidence.inFunction;
  const finding = { foundBy: 'code', guessed, saved: untouched(frame, walk) } as const;
  return callerAt(walk, pc, name === 'arm64' ? sp : sp + walk.wordSize, finding);
}

function cannotHaveRun({ pc }: Frame, { target }: WalkContext): boolean {
  if (pc < LOWEST_MAPPED_ADDRESS || target.regionAt(pc)?.executable === false) return true;
  const { exception } = target;
  if (exception?.context?.get(target.cpu.pc) !== pc) return false;
  if (target.system.family === 'windows') return exception.code === ACCESS_VIOLATION && exception.parameters[1] === pc;
  // An illegal instruction or a trap gives the `pc` as its address as well.
  return exception.address === pc && !target.moduleAt(pc) && target.regionAt(pc)?.executable !== true;
}

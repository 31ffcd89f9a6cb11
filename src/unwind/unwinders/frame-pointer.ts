import { contains, type Address } from '../../base/address';
import type { FrameLayout } from '../../symbols/module-symbols';
import { Evidence, weigh } from '../evidence';
import type { Frame } from '../frame';
import { callerAt, withoutExactSp, type Outcome } from '../unwinder';
import type { WalkContext } from '../walk-context';
import { isDynamic } from './frame-records';

/** The chain of saved frame pointers. Windows' x64 code has none: its RBP points anywhere into a frame. */
export function byFramePointer(frame: Frame, walk: WalkContext): Outcome {
  const { cpu, system } = walk.target;
  const fp = frame.registers.get(cpu.fp);
  if (fp === undefined || (cpu.name === 'x64' && system.family === 'windows')) return undefined;
  const layout = cpu.name === 'arm64' ? walk.placeOf(frame)?.layout() : undefined;
  if ((layout && lacksFrameRecord(layout)) || !isFramePointer(fp, frame, walk)) return undefined;
  const caller = callerAt(walk, walk.codePointer(fp + walk.wordSize) ?? 0n, fp + 2n * walk.wordSize, {
    foundBy: 'frame pointer',
    guessed: false,
    saved: [[cpu.fp, walk.word(fp)]],
    argumentBytes: walk.placeOf(frame)?.symbol()?.parameterBytes,
  });
  // Only Apple's compilers always put the frame record at the top of an ARM64 frame.
  return cpu.name === 'arm64' && system.family !== 'macos' ? withoutExactSp(caller, walk) : caller;
}

/** Such an ARM64 function leaves FP to a caller further up, so following it would skip those between. */
export function lacksFrameRecord(layout: FrameLayout): boolean {
  return layout.compiler === 'llvm' && layout.parameterBase !== 'fp' && !isDynamic(layout);
}

/** Whether `fp` points at a saved frame pointer and a return address, above `frame`'s stack pointer. */
export function isFramePointer(fp: Address, frame: Frame, walk: WalkContext): boolean {
  const stack = walk.stackAround(frame.sp);
  if (!stack || fp < frame.sp || fp % walk.wordSize !== 0n || !contains(stack, fp)) return false;
  const [next, pc] = [walk.word(fp), walk.codePointer(fp + walk.wordSize)];
  if (next === undefined || pc === undefined) return false;
  if (pc === 0n) return next === 0n && stack.end - fp <= ROOT_REACH;
  const evidence = weigh(pc, frame, walk);
  // Outside the modules, only the chain's going on speaks for code made at run time.
  return (
    evidence >= Evidence.inFunction ||
    (evidence > Evidence.impossible &&
      (next > fp ? contains(stack, next) : next === 0n && evidence > Evidence.outsideModules))
  );
}

/** A thread's first frame record is two zeros, this near the top of the stack; elsewhere they are just data. */
const ROOT_REACH = 4096n;

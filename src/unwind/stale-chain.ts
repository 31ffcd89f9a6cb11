import { contains } from '../base/address';
import type { FrameLayout } from '../symbols/module-symbols';
import type { Frame } from './frame';
import { isDynamic } from './unwinders/frame-records';
import type { WalkContext } from './walk-context';

// Every earlier callee of a live function has left a chain of frames that ends in that function's slot for return
// addresses, which now holds a true one. Such a chain is whole, and without the code only these tests tell it apart.

const CPP_EXCEPTION = 0xe06d7363;
const THROWING_RUNTIME = /CxxThrow|RaiseException|Rethrow|CxxCallCatchBlock/i;
/** An optimized function may keep a variable in the home slots above its return address. */
const HOME_BYTES = 32n;
const FRAME_POINTER_REACH = 240n;
/** Catch blocks and their kin run with the RBP of their parent. */
const FUNCLET = /\$\d+$/;

const TESTS = [liesBelowThrownObject, savedAnotherRbp, takesOtherArguments];

/** Whether `caller` cannot be in a call of `callee`, although the stack leads from the one to the other. */
export function contradicts(caller: Frame, callee: Frame, walk: WalkContext): boolean {
  return TESTS.some((test) => test(caller, callee, walk));
}

/** The function that throws holds the exception object, and only the runtime lies between it and the exception. */
function liesBelowThrownObject(caller: Frame, callee: Frame, walk: WalkContext): boolean {
  const { exception, cpu } = walk.target;
  const object = exception?.code === CPP_EXCEPTION ? exception.parameters[1] : undefined;
  const raisedAt = exception?.context?.get(cpu.sp);
  if (object === undefined || raisedAt === undefined || callee.sp <= raisedAt) return false;
  const stack = walk.stackAround(callee.sp);
  if (!stack || !contains(stack, object) || !contains(stack, raisedAt)) return false;
  const place = walk.placeOf(callee);
  return (
    caller.sp + HOME_BYTES <= object &&
    place?.layout() !== undefined &&
    !THROWING_RUNTIME.test(place.symbol()?.name ?? '')
  );
}

/** In MSVC's debug builds, each function pushes its caller's RBP, which points just above that caller's RSP. */
function savedAnotherRbp(caller: Frame, _: Frame, walk: WalkContext): boolean {
  const place = walk.placeOf(caller);
  const layout = place?.layout();
  const rbp = caller.registers.get('rbp');
  if (rbp === undefined || !isDebugBuild(layout) || layout.localBase !== 'fp' || isDynamic(layout)) return false;
  return !FUNCLET.test(place?.symbol()?.name ?? '') && (rbp < caller.sp || rbp > caller.sp + FRAME_POINTER_REACH);
}

/** A debug build makes no tail calls, so a call through a pointer or an import went to a function of its own type. */
function takesOtherArguments(caller: Frame, callee: Frame, walk: WalkContext): boolean {
  const place = walk.placeOf(caller);
  const [layout, called] = [place?.layout(), walk.placeOf(callee)?.layout()];
  if (!place || !isDebugBuild(layout) || !isDebugBuild(called)) return false;
  const passed = layout.argumentCountOfCall(Number(caller.pc - place.module.start) - layout.rva);
  return passed !== undefined && passed !== (called.parameterCount() ?? passed);
}

function isDebugBuild(layout: FrameLayout | undefined): layout is FrameLayout {
  return layout?.compiler === 'msvc' && !layout.optimized;
}

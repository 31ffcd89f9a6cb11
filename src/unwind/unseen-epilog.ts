import { candidatesAt, Evidence, looksLikeOtherPointer } from './evidence';
import type { Frame } from './frame';
import { isCallAligned, slotsBetween } from './unwinder';
import type { WalkContext } from './walk-context';

const MOST_POPS = { x86: 4n, x64: 8n };

/**
 * Windows' symbols describe a function's body. Only the code tells that a thread stopped in an epilog instead, with
 * its return address a few pops away. Without the code, a return address there puts `caller` in doubt.
 */
export function mayBeInUnseenEpilog(frame: Frame, caller: Frame, walk: WalkContext): boolean {
  const { cpu, system, memory, exception } = walk.target;
  if (frame.position !== 'interrupted' || system.family !== 'windows' || cpu.name === 'arm64') return false;
  // Releasing a frame raises no exception.
  if (exception?.context?.get(cpu.pc) === frame.pc || memory.read(frame.pc, 1).length > 0) return false;
  const place = walk.placeOf(frame);
  if (place?.files.functionTable) return false;
  const savedBytes = (place?.x86Frame() ?? place?.layout())?.savedRegisterBytes;
  const most = MOST_POPS[cpu.name] * walk.wordSize;
  // The count may leave out the frame pointer, and MSVC's leaves out every push on x64.
  const isCounted = savedBytes !== undefined && (cpu.name === 'x86' || place?.layout()?.compiler === 'llvm');
  const reach = isCounted && savedBytes < most ? BigInt(savedBytes) + walk.wordSize : most;
  const slots = [...slotsBetween(frame.sp, frame.sp + reach, walk.wordSize)].filter(
    (slot) => slot + walk.wordSize < caller.sp && (cpu.name === 'x86' || isCallAligned(slot)),
  );
  return [...candidatesAt(slots, frame, walk, Evidence.inModule)].some((rival) => !looksLikeOtherPointer(rival, walk));
}

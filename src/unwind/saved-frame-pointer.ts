import type { Address } from '../base/address';
import type { Frame } from './frame';
import { isFramePointer } from './unwinders/frame-pointer';
import { searchesForReturnAddress } from './unwinders/x86-frame';
import type { WalkContext } from './walk-context';

/** An x86 frame's records leave out its exception registration, its alignment and the arguments that it has pushed. */
const UNRECORDED_BYTES = 160n;
const MOST_SAVED_BYTES = 32;
/** A function that uses the frame pointer for other things saves it among its first pushes. */
const SEARCHED_PUSHES = 4n;
const LARGEST_SEARCHED_FRAME = 4096n;

/** How far above its stack pointer an x86 frame's EBP lies, if its symbols say that it keeps one. */
export function ebpDistance(frame: Frame, walk: WalkContext): { least: bigint; most: bigint | undefined } | undefined {
  const place = walk.target.cpu.name === 'x86' ? walk.placeOf(frame) : undefined;
  const record = place?.x86Frame();
  const layout = place?.layout();
  const keepsEbp = record ? !searchesForReturnAddress(record) : layout?.parameterBase === 'fp';
  if (!keepsEbp) return undefined;
  const locals = BigInt(record?.localBytes ?? layout?.frameBytes ?? 0);
  const saved = BigInt(Math.min(record?.savedRegisterBytes ?? layout?.savedRegisterBytes ?? 0, MOST_SAVED_BYTES));
  const inProlog = place && record && place.rva - record.rva < record.prologBytes;
  return { least: inProlog ? 0n : locals, most: layout?.hasAlloca ? undefined : locals + saved + UNRECORDED_BYTES };
}

/**
 * The frame pointer of a caller that was found by scanning: the callee either saved it or left it alone. A caller that
 * must have one, and that none fits, is stale.
 */
export function savedFramePointer(
  caller: Frame,
  callee: Frame,
  walk: WalkContext,
): Address | 'contradicted' | undefined {
  const { cpu, system } = walk.target;
  if (cpu.name === 'x64' && system.family === 'windows') return undefined;
  const distance = ebpDistance(caller, walk);
  const pushed = (index: bigint): Address | undefined => {
    const slot = caller.sp - (index + 1n) * walk.wordSize;
    return slot >= callee.sp ? walk.word(slot) : undefined;
  };
  const choices = [pushed(1n), callee.registers.get(cpu.fp)];
  for (let index = 2n; distance && index <= SEARCHED_PUSHES; index++) choices.push(pushed(index));
  const fits = (fp: Address): boolean =>
    !distance || (fp - caller.sp >= distance.least && (distance.most === undefined || fp - caller.sp <= distance.most));
  const found = choices.find((fp) => fp !== undefined && fits(fp) && isFramePointer(fp, caller, walk));
  if (found !== undefined || !distance) return found;
  // The callee may have saved it anywhere, so it is enough that a frame record lies where the caller's must.
  const first = caller.sp - callee.sp > LARGEST_SEARCHED_FRAME ? caller.sp - LARGEST_SEARCHED_FRAME : callee.sp;
  const below = walk.target.memory.dumped.read(first, Number(caller.sp - first));
  const word = Buffer.alloc(4);
  for (let fp = caller.sp + distance.least; fp <= caller.sp + (distance.most ?? 0n); fp += walk.wordSize) {
    word.writeUInt32LE(Number(BigInt.asUintN(32, fp)));
    if (below.includes(word) && isFramePointer(fp, caller, walk)) return fp;
  }
  return 'contradicted';
}

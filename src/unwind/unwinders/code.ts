import type { Address } from '../../base/address';
import { registerNames, SP } from '../code/encoding';
import { runEpilog, type Exit } from '../code/epilog';
import { readProlog } from '../code/prolog';
import type { Frame } from '../frame';
import { statedSlot } from '../slot-choice';
import { callerAt, calleeSaved, exactSp, type Outcome } from '../unwinder';
import type { WalkContext } from '../walk-context';

const LONGEST_PROLOG = 128n;

/** A frame that stopped in its prolog or epilog, where records of the whole function do not hold. */
export function byCode(frame: Frame, walk: WalkContext): Outcome {
  const sp = exactSp(frame, walk);
  if (frame.position !== 'interrupted' || sp === undefined) return undefined;
  if (walk.target.cpu.name === 'arm64') return undefined;
  const epilog = runEpilog(frame, walk);
  const exit = epilog ?? undoProlog(frame, sp, standardEntry(frame, walk) ?? entryOf(frame, walk), walk);
  if (!exit) return undefined;
  const found = statedSlot(exit.slot, frame, walk);
  if (!found) return 'contradicted';
  const place = walk.placeOf(frame);
  const argumentBytes = epilog?.poppedBytes || (place?.x86Frame() ?? place?.symbol())?.parameterBytes;
  const finding = { foundBy: 'code', guessed: found.guessed, saved: exit.saved, argumentBytes } as const;
  return callerAt(walk, found.address, exit.slot + walk.wordSize, finding);
}

function undoProlog(frame: Frame, sp: Address, entry: Address | undefined, walk: WalkContext): Exit | undefined {
  const { cpu, memory } = walk.target;
  if (entry === undefined || frame.pc < entry || frame.pc - entry > LONGEST_PROLOG) return undefined;
  const length = Number(frame.pc - entry);
  const prolog = readProlog(memory.read(entry, length), cpu.pointerSize);
  if (prolog.length !== length) return undefined;
  const slot = sp - BigInt(prolog.pointers.get(SP) ?? 0);
  const names = registerNames(cpu.pointerSize);
  const valueOf = (name: string): bigint | undefined => {
    const register = names.indexOf(name);
    if (!prolog.changed.has(register)) return frame.registers.get(name);
    const offset = prolog.savedAt.get(register);
    return offset === undefined ? undefined : walk.word(slot + BigInt(offset));
  };
  return { slot, saved: new Map(calleeSaved(walk.target).map((name) => [name, valueOf(name)])) };
}

/** A piece that the optimizer moved away starts with its function's frame in place, so its start is no entry. */
function entryOf(frame: Frame, walk: WalkContext): Address | undefined {
  const place = walk.placeOf(frame);
  if (!place || (walk.target.system.family !== 'windows' && place.cfi())) return undefined;
  const rva = (place.layout() ?? place.symbol())?.rva;
  return rva === undefined ? undefined : place.module.start + BigInt(rva);
}

/** `push ebp`, then `mov ebp, esp` in either encoding, and the same on x64. */
const STANDARD_PROLOG = /^55(8bec|89e5|488bec|4889e5)/;

/** Without symbols, the usual first two instructions show an entry, at which the frame pointer is still the caller's. */
function standardEntry({ pc }: Frame, walk: WalkContext): Address | undefined {
  const place = walk.placeAt(pc);
  if (!place || place.function() || place.cfi()) return undefined;
  return [pc, pc - 1n].find((start) => STANDARD_PROLOG.test(walk.target.memory.read(start, 4).toString('hex')));
}

import type { Address } from '../../base/address';
import type { X86Frame } from '../../symbols/module-symbols';
import type { CodePlace } from '../code-map';
import { Evidence } from '../evidence';
import type { Frame } from '../frame';
import { runPostfix } from '../postfix';
import { chooseSlot, statedSlot, type SlotChoice } from '../slot-choice';
import { callerAt, callerFromSlot, exactSp, slotsBetween, untouched, type Outcome } from '../unwinder';
import type { WalkContext } from '../walk-context';

/** The kinds of record without a program, as programs. An FPO record does not say where it saved EBP. */
const STANDARD_FRAME = '$T0 $ebp = $eip $T0 4 + ^ = $ebp $T0 ^ = $esp $T0 8 + =';
const NO_FRAME = '$T0 .raSearch = $eip $T0 ^ = $esp $T0 4 + =';
const NO_FRAME_WITH_EBP_LOST = `${NO_FRAME} $ebp .undef =`;

/** A PDB's programs name some registers by their CodeView numbers. */
const NUMBERED = { ebx: '$20', esi: '$23', edi: '$24' };

/** Arguments that a caller has pushed for calls still to come, or has not yet popped, move its return address up. */
const MOST_PENDING_BYTES = 256n;
const MOST_SEARCHED_ARGUMENT_BYTES = 1024;
/** What a prolog pushes before it sets EBP: EBP itself, or the arguments of `__SEH_prolog`. */
const EARLY_PUSHES = 8n;

export function programOf({ rule }: X86Frame): string {
  if (rule.kind === 'program') return rule.text;
  if (rule.kind === 'standard') return STANDARD_FRAME;
  return rule.usesEbp ? NO_FRAME_WITH_EBP_LOST : NO_FRAME;
}

export function searchesForReturnAddress(record: X86Frame): boolean {
  return programOf(record).includes('.raSearch');
}

/** x86 frame data, FPO records and a `.sym`'s `STACK WIN`. */
export function byX86Frame(frame: Frame, walk: WalkContext): Outcome {
  const place = walk.target.cpu.name === 'x86' ? walk.placeOf(frame) : undefined;
  const record = place?.x86Frame();
  const sp = exactSp(frame, walk);
  if (!place || !record || sp === undefined) return undefined;
  if (!searchesForReturnAddress(record)) {
    return beforeEbpIsSet(frame, place, record, walk) ?? run(frame, place, record, undefined, walk);
  }
  const found = findReturnSlot(frame, place, record, walk);
  if (found) return run(frame, place, record, found, walk);
  return walk.word(sp + BigInt(record.localBytes + record.savedRegisterBytes)) === undefined
    ? undefined
    : 'contradicted';
}

function isInFirstProlog(place: CodePlace, record: X86Frame): boolean {
  return place.rva - record.rva < record.prologBytes && place.symbol()?.rva === record.rva;
}

/** A function's first record claims EBP from its first byte on, while EBP is still the caller's. */
function beforeEbpIsSet(frame: Frame, place: CodePlace, record: X86Frame, walk: WalkContext): Outcome {
  const ebp = frame.registers.get('ebp');
  if (!isInFirstProlog(place, record) || ebp === frame.sp) return undefined;
  const first = frame.sp + (frame.position === 'interrupted' ? 0n : 4n);
  const slots = [...slotsBetween(first, first + EARLY_PUSHES, 4n)].filter(
    (slot) => ebp === undefined || ebp < first || slot < ebp,
  );
  const found = chooseSlot(slots, frame, walk, Evidence.callsCallee);
  if (!found) return undefined;
  return callerFromSlot(walk, found.slot, {
    foundBy: 'unwind data',
    guessed: found.evidence < Evidence.callsCallee,
    saved: untouched(frame, walk),
    argumentBytes: record.parameterBytes,
  });
}

function findReturnSlot(frame: Frame, place: CodePlace, record: X86Frame, walk: WalkContext): SlotChoice | undefined {
  const lowest = frame.sp + BigInt(record.localBytes + record.savedRegisterBytes);
  const program = programOf(record);
  const ebp = frame.registers.get('ebp');
  // A function that aligns its stack or calls `alloca` is at no fixed distance from its return address.
  const savesEbpFirst = /\$ebp \$T\d 4 - \^ =/.test(program);
  const keepsEbp = savesEbpFirst && (program.includes('@') || place.layout()?.parameterBase === 'fp');
  if (place.rva - record.rva < record.prologBytes) {
    return chooseSlot([...slotsBetween(frame.sp, frame.sp + 16n, 4n), lowest], frame, walk, Evidence.callsCallee);
  }
  const fromEbp = keepsEbp && ebp !== undefined && ebp + 4n >= lowest ? statedSlot(ebp + 4n, frame, walk) : undefined;
  if (fromEbp) return fromEbp;
  const pushed = frame.position === 'interrupted' ? 0 : frame.argumentBytes;
  const stated = pushed === undefined ? undefined : statedSlot(lowest + BigInt(pushed), frame, walk);
  if (stated && stated.evidence >= Evidence.inModule && !isRivalled(stated, lowest, frame, walk)) return stated;
  const slots = slotsBetween(
    lowest,
    lowest + BigInt(Math.min(pushed ?? 0, MOST_SEARCHED_ARGUMENT_BYTES)) + MOST_PENDING_BYTES,
    4n,
  );
  const found = chooseSlot(slots, frame, walk, Evidence.callsCallee);
  return found ?? stated;
}

/** Clang and GCC may keep room for arguments among the locals instead of pushing them. */
function isRivalled(stated: SlotChoice, lowest: Address, frame: Frame, walk: WalkContext): boolean {
  if (stated.slot === lowest || walk.placeOf(frame)?.layout()?.compiler === 'msvc') return false;
  return (statedSlot(lowest, frame, walk)?.evidence ?? Evidence.impossible) >= stated.evidence;
}

function run(
  frame: Frame,
  place: CodePlace,
  record: X86Frame,
  found: SlotChoice | undefined,
  walk: WalkContext,
): Outcome {
  const constants = new Map([
    ['.raSearch', found?.slot],
    ['.raSearchStart', found?.slot],
    ['.cbLocals', BigInt(record.localBytes)],
    ['.cbParams', BigInt(record.parameterBytes)],
    ['.cbSavedRegs', BigInt(record.savedRegisterBytes)],
    ['.cbCalleeParams', frame.argumentBytes === undefined ? undefined : BigInt(frame.argumentBytes)],
  ]);
  const results = runPostfix(programOf(record), {
    bits: 32,
    read: (address) => walk.word(address),
    valueOf: (name) => (name.startsWith('$') ? frame.registers.get(name.slice(1)) : constants.get(name)),
  });
  const [pc, sp] = [results?.get('$eip'), results?.get('$esp')];
  if (!results || pc === undefined || sp === undefined) return undefined;
  // A program names EBP wherever it changes, but may leave out the others, or name them before they are saved.
  const others = isInFirstProlog(place, record) ? [] : Object.entries(NUMBERED);
  return callerAt(walk, pc, sp, {
    foundBy: 'unwind data',
    guessed: found?.guessed ?? false,
    argumentBytes: record.parameterBytes,
    saved: [
      ['ebp', results.has('$ebp') ? results.get('$ebp') : frame.registers.get('ebp')],
      ...others.map(([name, number]) => [name, results.get(`$${name}`) ?? results.get(number)] as const),
    ],
  });
}

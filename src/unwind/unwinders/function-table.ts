import { Evidence, weigh } from '../evidence';
import type { Frame } from '../frame';
import { unwindArm64 } from '../pdata/arm64';
import { unwindX64 } from '../pdata/x64';
import { callerAt, exactSp, untouchedByLeaf, type Outcome } from '../unwinder';
import type { WalkContext } from '../walk-context';

const UNWINDERS = { x64: unwindX64, arm64: unwindArm64, x86: undefined };

/** Windows' `.pdata`, from the dump, the binary or the PDB's copy. */
export function byFunctionTable(frame: Frame, walk: WalkContext): Outcome {
  const { cpu, memory } = walk.target;
  const unwind = UNWINDERS[cpu.name];
  const place = unwind && walk.placeOf(frame);
  const table = place?.files.functionTable;
  if (!unwind || !place || !table) return undefined;
  const step = unwind({
    table,
    base: place.module.start,
    memory,
    registers: frame.registers,
    position: frame.position,
  });
  if (step.kind === 'failed') return undefined;
  if (step.kind === 'no-entry') return fromLeaf(frame, walk);
  const { registers, position } = step;
  const [pc, sp] = [registers.get(cpu.pc), registers.get(cpu.sp)];
  if (pc === undefined || sp === undefined) return undefined;
  const guessed = step.uncertain === true && weigh(pc, frame, walk) < Evidence.inFunction;
  return { pc, sp, registers, position, foundBy: 'unwind data', guessed };
}

/** Only a function that calls nothing and keeps off the stack may go without an entry. */
function fromLeaf(frame: Frame, walk: WalkContext): Outcome {
  if (frame.position !== 'interrupted') return 'contradicted';
  const isArm = walk.target.cpu.name === 'arm64';
  const sp = exactSp(frame, walk);
  const pointer = isArm ? frame.registers.get('lr') : walk.word(frame.sp);
  if (sp === undefined || pointer === undefined) return undefined;
  const pc = walk.withoutSignature(pointer);
  // Assembly code breaks that rule.
  if (weigh(pc, frame, walk) === Evidence.impossible) return 'contradicted';
  const finding = { foundBy: 'unwind data', guessed: false, saved: untouchedByLeaf(frame, walk) } as const;
  return callerAt(walk, pc, isArm ? sp : sp + walk.wordSize, finding);
}

import type { Frame } from '../frame';
import { evaluatePostfix } from '../postfix';
import { callerAt, calleeSaved, type Outcome } from '../unwinder';
import type { WalkContext } from '../walk-context';

const ARM64_NAMES = new Map([
  ['x29', 'fp'],
  ['x30', 'lr'],
  ['x31', 'sp'],
]);

function registerName(name: string): string {
  const bare = name.replace(/^\$/, '');
  return ARM64_NAMES.get(bare) ?? bare;
}

/** A `.sym`'s `STACK CFI` rules. */
export function byCfi(frame: Frame, walk: WalkContext): Outcome {
  const written = walk.placeOf(frame)?.cfi();
  if (!written) return undefined;
  const rules = new Map([...written].map(([name, rule]) => [registerName(name), rule]));
  const evaluate = (name: string, cfa?: bigint): bigint | undefined =>
    evaluatePostfix(rules.get(name) ?? '', {
      bits: walk.target.cpu.pointerSize * 8,
      read: (address) => walk.word(address),
      valueOf: (operand) => (operand === '.cfa' ? cfa : frame.registers.get(registerName(operand))),
    });
  const cfa = evaluate('.cfa');
  if (cfa === undefined) return undefined;
  // A thread's first function has no rule for its return address.
  const pc = rules.has('.ra') && rules.get('.ra') !== '.undef' ? evaluate('.ra', cfa) : 0n;
  if (pc === undefined) return undefined;
  // Rules made from DWARF name every register that was changed. Those made from Windows' tables may leave some out.
  const unnamed = (name: string): bigint | undefined =>
    walk.target.system.family === 'windows' ? undefined : frame.registers.get(name);
  const saved = calleeSaved(walk.target).map(
    (name) => [name, rules.has(name) ? evaluate(name, cfa) : unnamed(name)] as const,
  );
  const sp = (rules.has(walk.target.cpu.sp) ? evaluate(walk.target.cpu.sp, cfa) : undefined) ?? cfa;
  return callerAt(walk, walk.withoutSignature(pc), sp, { foundBy: 'unwind data', guessed: false, saved });
}

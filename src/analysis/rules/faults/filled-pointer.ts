import type { Crash } from '../../crash';
import { culpritOf } from '../../fault/culprit';
import { fillNear, type Fill } from '../../fault/fills';
import { registerOf } from '../../fault/instruction';
import { isCanonical, memoryRule } from '../../fault/memory-fault';
import { accessEvidence, pointerSummary } from '../../fault/words';

export const filledPointer = memoryRule(async (fault, crash) => {
  const isBlind = fault.address === undefined && !fault.instruction;
  const fill = isBlind ? onlyFillInRegisters(crash) : (fillNear(fault.base) ?? fillNear(fault.address));
  if (!fill) return undefined;
  const culprit = await culpritOf(fill.pointer, fault, crash);
  const inferred = 'The code is not in the dump, but a register holds this fill, which is no valid address.';
  return {
    kind: fill.kind,
    summary: pointerSummary(culprit, `is ${fill.text},`, crash).replace(/,\.$/, '.'),
    evidence: [...accessEvidence(fault), ...(isBlind ? [inferred] : []), ...culprit.evidence],
    confidence: 'likely',
  };
});

/** A debug build's prolog leaves only the low half of a register filled, which is canonical and so is passed over. */
function onlyFillInRegisters(crash: Crash): Fill | undefined {
  const fills = crash.target.cpu.registers.flatMap(({ name, group }) => {
    const value = group === 'general' ? registerOf(crash, name) : undefined;
    return value === undefined || isCanonical(value) ? [] : [fillNear(value)];
  });
  const known = fills.filter((fill) => fill !== undefined);
  return known.every(({ kind }) => kind === known[0]?.kind) ? known[0] : undefined;
}

import type { Crash } from '../../crash';
import { culpritOf } from '../../fault/culprit';
import { memoryRule, type MemoryFault } from '../../fault/memory-fault';
import { LOWEST_ADDRESS } from '../../fault/variables';
import { accessEvidence, pointerSummary } from '../../fault/words';

const LARGEST_HEADER = 0x1000n;
const LARGEST_OBJECT = 1n << 28n;

export const nullPointer = memoryRule(async (fault, crash) => {
  if (!isNearNull(fault, crash)) return undefined;
  const culprit = await culpritOf(0n, fault, crash);
  const isExact = culprit.name !== undefined || fault.address === 0n || fault.base === 0n;
  return {
    kind: 'null-pointer',
    summary: pointerSummary(culprit, isExact ? 'is null' : 'is null or nearly null', crash),
    evidence: [...accessEvidence(fault), ...culprit.evidence],
    confidence: culprit.name !== undefined || fault.base === 0n ? 'certain' : 'likely',
  };
});

function isNearNull({ address, base }: MemoryFault, { target }: Crash): boolean {
  if (address === undefined) return false;
  const signed = (value: bigint): bigint => BigInt.asIntN(target.cpu.pointerSize * 8, value);
  if (address < LOWEST_ADDRESS) return true;
  // -1 is what many functions return for a failure.
  if (signed(address) < 0n) return signed(address) >= -LARGEST_HEADER && signed(base ?? address) !== -1n;
  // With a global array, the displacement is the pointer and the base register the index.
  return base === 0n && address < LARGEST_OBJECT && !target.moduleAt(address);
}

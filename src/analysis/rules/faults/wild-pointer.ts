import { hex, type Address } from '../../../base/address';
import type { Crash } from '../../crash';
import { culpritOf } from '../../fault/culprit';
import { isCanonical, memoryRule } from '../../fault/memory-fault';
import { accessEvidence, pointerSummary } from '../../fault/words';
import { whereBlamed } from '../../wording';

const VECTOR_ALIGNMENT = 16n;

export const wildPointer = memoryRule(async (fault, crash) => {
  const { address, base, isReported } = fault;
  if (address === undefined) return undefined;
  const isMisaligned = !isReported && isCanonical(address);
  if (isMisaligned && address % VECTOR_ALIGNMENT === 0n) return undefined;
  const culprit = await culpritOf(base ?? address, fault, crash);
  const place = isMisaligned ? [] : placeEvidence(address, crash);
  const bad = `the ${isMisaligned ? 'misaligned' : 'bad'} address ${hex(address)}`;
  return {
    kind: 'wild-pointer',
    summary:
      culprit.name === undefined
        ? `The program used ${bad}${whereBlamed(crash)}.`
        : pointerSummary(culprit, `leads to ${bad}`, crash),
    evidence: [...accessEvidence(fault), ...place, ...culprit.evidence],
    confidence: 'likely',
  };
});

function placeEvidence(address: Address, { target }: Crash): string[] {
  if (target.cpu.name === 'x64' && !isCanonical(address))
    return ['No memory can have this address: it is not canonical.'];
  const region = target.regionAt(address);
  if (!region) return [];
  const state = region.state === 'committed' ? 'does not allow this access' : `is ${region.state}`;
  const isPastEnd = region.start === address && target.regionAt(address - 1n)?.readable === true;
  return [
    `The memory there ${state}.`,
    ...(isPastEnd ? ['It is the first byte after usable memory, as when a loop runs off the end of a buffer.'] : []),
  ];
}

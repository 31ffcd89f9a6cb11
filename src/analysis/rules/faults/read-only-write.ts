import { hex } from '../../../base/address';
import { culpritOf } from '../../fault/culprit';
import { memoryRule } from '../../fault/memory-fault';
import { accessEvidence } from '../../fault/words';
import { whereBlamed } from '../../wording';

export const readOnlyWrite = memoryRule(async (fault, crash) => {
  const { address, access, isReported } = fault;
  if (address === undefined || !isReported || access === 'read') return undefined;
  const [region, module] = [crash.target.regionAt(address), crash.target.moduleAt(address)];
  // Every page of a loaded image can be read, so a write that faults there met a read-only section.
  const isReadOnly = region ? region.readable && !region.writable && !region.guard : module && access === 'write';
  if (!isReadOnly) return undefined;
  const { name, evidence } = await culpritOf(fault.base ?? address, fault, crash);
  const through = name === undefined ? '' : ` through \`${name}\``;
  const place = module
    ? `The address is in a read-only part of ${module.fileName}, at offset ${hex(address - module.start)}.`
    : 'The memory there can be read but not written.';
  return {
    kind: 'read-only-write',
    summary: `Read-only memory was written to${through}${whereBlamed(crash)}.`,
    evidence: [...accessEvidence(fault), place, ...evidence],
    confidence: region ? 'certain' : 'likely',
  };
});

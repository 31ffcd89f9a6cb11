import { hex } from '../../../base/address';
import { memoryRule } from '../../fault/memory-fault';
import { LOWEST_ADDRESS } from '../../fault/variables';
import { accessEvidence } from '../../fault/words';
import { whereBlamed } from '../../wording';

export const unloadedModule = memoryRule((fault, crash) => {
  const { address, access } = fault;
  const { target } = crash;
  if (address === undefined || address < LOWEST_ADDRESS) return undefined;
  const module = target.unloadedModuleAt(address);
  if (!module || target.moduleAt(address) || target.regionAt(address)?.state === 'committed') return undefined;
  const use = access === 'execute' ? 'called' : 'used';
  return {
    kind: 'unloaded-module',
    summary: `${module.fileName} had been unloaded when it was ${use}${whereBlamed(crash)}.`,
    evidence: [...accessEvidence(fault), `That was offset ${hex(address - module.start)} in ${module.fileName}.`],
    confidence: access === 'execute' ? 'certain' : 'likely',
  };
});

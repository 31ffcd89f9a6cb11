import type { FunctionScope, VariableLocation, VariableRecord } from '../../symbols/debug-info';
import type { Module } from '../../target/target';
import type { Process } from '../process';
import { wrapAddress, type Located, type Value } from '../value';
import { baseAddress } from './frame-base';
import type { FrameSite } from './frame-site';
import { globalValue } from './globals';
import { OPTIMIZED_OUT, registerBytes } from './registers';

export interface VariableSite extends FrameSite {
  readonly process: Process;
  readonly module: Module;
  readonly stage: FunctionScope['stage'];
}

interface Found {
  readonly located: Located;
  readonly doubt?: string | undefined;
}

export function variableValue({ type, locations }: VariableRecord, site: VariableSite): Value {
  return { type, ...firstKnown(locations, site), module: site.module };
}

function firstKnown(locations: readonly VariableLocation[], site: VariableSite): Found {
  const all = locations.map((location) => {
    const { located, doubt } = resolve(location, site);
    return { located, doubt: doubt ?? location.doubt };
  });
  const known = all.filter(({ located }) => located.kind !== 'unavailable');
  return known.find(({ doubt }) => doubt === undefined) ?? known[0] ?? { located: all[0]?.located ?? OPTIMIZED_OUT };
}

function resolve(location: VariableLocation, site: VariableSite): Found {
  const { process, physical, module, thread } = site;
  switch (location.kind) {
    case 'register': {
      const bytes = registerBytes(location.register, physical.registers, process.target.cpu);
      return { located: bytes ? { kind: 'bytes', bytes: bytes.subarray(location.byteOffset) } : OPTIMIZED_OUT };
    }
    case 'relative':
      return inMemory(location, site);
    case 'global':
      return { located: globalValue(location.symbol, module, thread, process)?.located ?? OPTIMIZED_OUT };
    case 'pieces': {
      const pieces = location.pieces
        .map(({ offset, size, locations }) => ({ offset, size, ...firstKnown(locations, site) }))
        .filter(({ located }) => located.kind !== 'unavailable');
      if (pieces.length === 0) return { located: OPTIMIZED_OUT };
      return { located: { kind: 'pieces', pieces }, doubt: pieces.find(({ doubt }) => doubt)?.doubt };
    }
  }
}

function inMemory({ base, offset, indirect }: VariableLocation & { kind: 'relative' }, site: VariableSite): Found {
  const { process } = site;
  const { memory, cpu } = process.target;
  const found = baseAddress(base, site, process.target);
  if (!found) return { located: OPTIMIZED_OUT };
  const doubt = edgeDoubt(site) ?? found.doubt;
  const slot = wrapAddress(found.address + BigInt(offset), process);
  const address = indirect === undefined ? slot : memory.unsigned(slot, cpu.pointerSize);
  if (address === undefined) return { located: { kind: 'unavailable', reason: 'not in the dump' } };
  return { located: { kind: 'memory', address: wrapAddress(address + BigInt(indirect ?? 0), process) }, doubt };
}

function edgeDoubt({ stage, physical }: VariableSite): string | undefined {
  if (stage === 'prolog') return 'the function has not finished setting up its frame';
  // The calls that an epilog makes, such as the check of the security cookie, come before it releases the frame.
  return stage === 'epilog' && physical.position === 'interrupted' ? 'the function is returning' : undefined;
}

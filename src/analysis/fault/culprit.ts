import { hex, type Address } from '../../base/address';
import { follow, membersOf, selfAndBases } from '../../values/parts';
import { addressOf } from '../../values/value';
import type { Crash } from '../crash';
import type { MemoryFault } from './memory-fault';
import { isInRegister, LOWEST_ADDRESS, scalarsOf, type Scalar } from './variables';

/** What the blamed frame's variables tell of a bad pointer. */
export interface Culprit {
  /** Only where no other variable can be meant. */
  readonly name: string | undefined;
  readonly evidence: readonly string[];
}

const MOST_LISTED = 4;

/** Looks for the variable or member whose value is `pointer` and through which the fault's address is reached. */
export async function culpritOf(pointer: Address, fault: MemoryFault, crash: Crash): Promise<Culprit> {
  const frame = crash.blamed;
  if (!frame) return { name: undefined, evidence: [] };
  const offset = (fault.address ?? pointer) - pointer;
  const isInCallee = frame.physical !== crash.frames[0]?.physical;
  const isIndexed = fault.operand?.index !== undefined || (isInCallee && offset < LOWEST_ADDRESS);
  const reaches = ({ value }: Scalar): boolean => {
    if (value.type.kind !== 'pointer') return false;
    const { type } = follow(value, crash.process);
    if (fault.access === 'execute' || type.kind === 'function')
      return fault.access === 'execute' && type.kind === 'function';
    return offset >= 0n && (offset < BigInt(type.size) || (isIndexed && type.kind !== 'record'));
  };
  const pointers = (await scalarsOf(frame, crash)).filter(reaches);
  const equal = withoutAliases(pointers.filter(({ number }) => number === pointer));
  const sure = equal.filter(({ value }) => value.doubt === undefined);
  const held = sure.find((one) => fault.base === pointer && isInRegister(one, fault.operand?.base, frame, crash));
  // A pointer that cannot be read may be the one, unless `this` is bad: that is a fault in itself.
  const hasRival = (one: Scalar): boolean =>
    one.name !== 'this' && pointers.some(({ number, depth }) => number === undefined && depth <= 1);
  const found = held ?? sure.find((one) => equal.length === 1 && !hasRival(one));
  if (found) return { name: found.name, evidence: memberEvidence(found, Number(offset), crash) };
  const names = sure.slice(0, MOST_LISTED).map(({ name }) => `\`${name}\``);
  const hint = `The pointer may be ${names.join(' or ')}, whose value is ${hex(pointer)}.`;
  return { name: undefined, evidence: names.length > 0 ? [hint] : [] };
}

/** One member may be reached by several paths. */
function withoutAliases(scalars: readonly Scalar[]): Scalar[] {
  const places = scalars.map(({ value }) => addressOf(value));
  return scalars.filter((_, index) => places[index] === undefined || places.indexOf(places[index]) === index);
}

function memberEvidence({ value }: Scalar, offset: number, { process }: Crash): string[] {
  const object = follow(value, process);
  const start = addressOf(object) ?? 0n;
  for (const { part } of selfAndBases(object, process)) {
    const address = addressOf(part);
    if (address === undefined || part.type.kind !== 'record') continue;
    const within = offset - Number(address - start);
    const [field, other] =
      membersOf(part)?.fields.filter((one) => one.offset <= within && within < one.offset + one.type.size) ?? [];
    if (field && !other) return [`Offset ${hex(offset)} is in the member \`${part.type.name}::${field.name}\`.`];
  }
  return [];
}

import { InputError } from '../../base/errors';
import { fieldOf, follow, membersOf, selfAndBases } from '../../values/parts';
import type { Process } from '../../values/process';
import { orUnavailable, readInteger, UnavailableError, type Value } from '../../values/value';
import type { Crash, CrashFrame } from '../crash';

/** A pointer or an integer that the frame's source can name. */
export interface Scalar {
  /** Such as `this->owner.id`. */
  readonly name: string;
  readonly value: Value;
  /** `undefined` where it is optimized out or not in the dump. */
  readonly number: bigint | undefined;
  readonly depth: number;
}

const DEEPEST_MEMBER = 2;
const MOST_VALUES = 2000;
const LONGEST_NAME = 120;
export const LOWEST_ADDRESS = 0x10000n;

/** The variables first, then their members. Damaged symbols cost only the names. */
export async function scalarsOf(frame: CrashFrame, { process }: Crash): Promise<Scalar[]> {
  try {
    const scope = await frame.scope();
    const variables = [...scope.parameters(), ...scope.blocks().flat(), ...scope.statics()];
    const queue = variables.map(({ name, value }) => ({ name, value, depth: 0 }));
    const scalars: Scalar[] = [];
    for (const { name, value, depth } of queue) {
      const number = numberOf(value, process);
      if (isScalar(value)) scalars.push({ name: name.slice(0, LONGEST_NAME), value, number, depth });
      const isPointer = value.type.kind === 'pointer';
      if (depth === DEEPEST_MEMBER || (isPointer && (number ?? 0n) < LOWEST_ADDRESS)) continue;
      const prefix = name + (value.type.kind === 'pointer' && value.type.form === 'pointer' ? '->' : '.');
      for (const { part } of selfAndBases(isPointer ? follow(value, process) : value, process)) {
        for (const field of membersOf(part)?.fields.slice(0, Math.max(0, MOST_VALUES - queue.length)) ?? []) {
          queue.push({ name: prefix + field.name, value: fieldOf(part, field, process), depth: depth + 1 });
        }
      }
    }
    return scalars;
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** Whether the symbols place a variable of the faulting function in that register, or in its low half. */
export function isInRegister({ name }: Scalar, register: string | undefined, frame: CrashFrame, crash: Crash): boolean {
  const { place, inlineDepth, physical } = frame;
  if (register === undefined || !place || physical.position !== 'interrupted') return false;
  const names = [register, `${register}d`, register.replace(/^r/, 'e'), register.replace(/^x/, 'w')];
  const blocks = crash.process.debugInfoOf(place.module)?.scopeAt(place.rva, inlineDepth)?.blocks ?? [];
  return blocks
    .flat()
    .filter((variable) => variable.name === name)
    .some(({ locations }) => locations.some((one) => one.kind === 'register' && names.includes(one.register)));
}

function isScalar({ type }: Value): boolean {
  return (type.kind === 'pointer' || type.kind === 'primitive' || type.kind === 'enum') && type.size <= 8;
}

function numberOf(value: Value, process: Process): bigint | undefined {
  const number = isScalar(value) ? orUnavailable(() => readInteger(value, process)) : undefined;
  return number instanceof UnavailableError ? undefined : number;
}

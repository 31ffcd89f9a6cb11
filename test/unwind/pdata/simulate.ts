import type { PdataInput, PdataStep } from '../../../src/unwind/pdata/pdata-step';
import type { Memory } from '../../../src/target/target';
import type { Instruction } from './image';

export const RETURN_ADDRESS = 0x7ff6_1234_5678n;
export const ENTRY_SP = 0x1000_0000n;

/** A value that is absent was overwritten with something that does not matter. */
export interface Machine {
  readonly registers: Map<string, bigint>;
  readonly slots: Map<bigint, bigint>;
}

export function put<Key>(map: Map<Key, bigint>, key: Key, value: bigint | undefined) {
  if (value === undefined) map.delete(key);
  else map.set(key, value);
}

export function memoryOf(slots: Iterable<readonly [bigint, bigint]>): Memory {
  const values = new Map(slots);
  return {
    read: () => Buffer.alloc(0),
    unsigned: (address, size) => (values.has(address) ? BigInt.asUintN(size * 8, values.get(address)!) : undefined),
    missingFrom: (_, limit) => limit,
  };
}

export interface Model {
  readonly pc: string;
  unwind(input: PdataInput): PdataStep;
  /** The state at a function's first instruction. */
  enter(): Machine;
  readonly caller: ReadonlyMap<string, bigint>;
  isCall(instruction: Instruction): boolean;
  /** Returns the addresses that may come next. */
  execute(machine: Machine, instruction: Instruction): bigint[];
}

export interface Image extends Pick<PdataInput, 'table' | 'base'> {
  readonly code: ReadonlyMap<bigint, Instruction>;
}

/** Runs every path from `entry`, and unwinds at each instruction and from inside each call. */
export function* unwindEverywhere(model: Model, image: Image, entry: bigint, seen = new Set<bigint>()) {
  const pending = [{ pc: entry, machine: model.enter() }];
  for (let path = pending.pop(); path; path = pending.pop()) {
    const { pc, machine } = path;
    const instruction = image.code.get(pc);
    if (!instruction || seen.has(pc)) continue;
    seen.add(pc);
    const unwind = (at: bigint, position: PdataInput['position']) => {
      const registers = new Map(machine.registers).set(model.pc, at);
      const step = model.unwind({ ...image, memory: memoryOf(machine.slots), registers, position });
      return { pc: at, position, step };
    };
    yield unwind(pc, 'interrupted');
    const next = model.execute(machine, instruction);
    if (model.isCall(instruction)) yield unwind(instruction.next, 'return-address');
    for (const address of next) {
      pending.push({ pc: address, machine: { registers: new Map(machine.registers), slots: new Map(machine.slots) } });
    }
  }
}

export const distinctValues = (names: string[], high: bigint) =>
  names.map((name, index) => [name, high + BigInt(index)] as const);

export const numbered = (prefix: string, first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, index) => `${prefix}${first + index}`);

export const numberOf = (text: string) => (text.startsWith('-') ? -BigInt(text.slice(1)) : BigInt(text));

export const sum = (a: bigint | undefined, b: bigint | undefined, sign = 1n) =>
  a === undefined || b === undefined ? undefined : a + sign * b;

/** What an allocation of a size that is not known takes. */
export const SOME_BYTES = 0x120n;

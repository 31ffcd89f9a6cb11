import type { Address, Rva } from '../../base/address';
import { InputError } from '../../base/errors';
import { at } from '../../base/search';
import { findArm64Record, INSTRUCTION_BYTES, instructionCount, isInstruction } from '../../formats/pe/unwind-arm64';
import {
  FP,
  LR,
  SLOT_BYTES,
  type Arm64Bank,
  type Arm64Code,
  type Arm64Save,
} from '../../formats/pe/unwind-arm64-codes';
import type { FunctionTable } from '../../symbols/module-symbols';
import { restoreFrame } from './arm64-frames';
import { FrameState } from './frame-state';
import {
  cachedPerTable,
  orFailed,
  ownInstruction,
  rvaOf,
  type PcPosition,
  type PdataInput,
  type PdataStep,
} from './pdata-step';

const SAVED_FLOATS = Array.from({ length: 8 }, (_, index) => ({ low: `d${index + 8}`, whole: `v${index + 8}` }));
const CALLER_REGISTERS = [
  ...['pc', 'sp', 'fp'],
  ...Array.from({ length: 10 }, (_, index) => `x${index + 19}`),
  ...SAVED_FLOATS.map(({ low }) => low),
];
/** Code that the system broke into may be a leaf, whose return address is in lr alone. */
const INTERRUPTED_REGISTERS = [...CALLER_REGISTERS, 'lr'];
const ADDRESS_BITS = 47;

const codesAt = cachedPerTable(codesToUndo);

export function unwindArm64(input: PdataInput): PdataStep {
  return orFailed(() => {
    const state = new FrameState(input.registers, input.memory);
    // A call that has not returned counts as not yet run: in prologs and epilogs, MSVC calls helpers that move sp.
    const codes = codesAt(input.table, ownInstruction(rvaOf(state.need('pc'), input.base), input.position));
    if (!codes) return { kind: 'no-entry' };

    for (const { low, whole } of SAVED_FLOATS) {
      const vector = input.registers.get(whole);
      if (vector !== undefined) state.set(low, BigInt.asUintN(64, vector));
    }
    let framePosition: PcPosition | undefined;
    for (const code of codes) {
      if (code.kind === 'frame') framePosition = restoreFrame(state, code.frame);
      else undo(state, code);
    }
    state.need('sp');
    if (framePosition) {
      const names = framePosition === 'interrupted' ? INTERRUPTED_REGISTERS : CALLER_REGISTERS;
      return { kind: 'caller', registers: state.known(names), position: framePosition };
    }
    const returnAddress = state.get('lr');
    if (returnAddress === undefined) throw new InputError('the return address is not in the dump');
    state.set('pc', returnAddress);
    const position = codes.some(({ kind }) => kind === 'call-completed') ? 'interrupted' : 'return-address';
    return { kind: 'caller', registers: state.known(CALLER_REGISTERS), position };
  });
}

/** The codes whose work is in place before the instruction that holds `rva` runs. */
function codesToUndo(table: FunctionTable, rva: Rva): readonly Arm64Code[] | undefined {
  const record = findArm64Record(table, rva);
  if (!record) return undefined;
  const executedFrom = (begin: Rva): number => Math.floor((rva - begin) / INSTRUCTION_BYTES);
  const ahead = instructionCount(record.prolog) - executedFrom(record.begin);
  if (ahead > 0) return withoutFirst(ahead, record.prolog);
  const epilog = record.epilogAt(rva);
  return epilog ? withoutFirst(executedFrom(epilog.begin), epilog.codes) : record.prolog;
}

function withoutFirst(instructions: number, codes: readonly Arm64Code[]): readonly Arm64Code[] {
  let index = 0;
  for (let left = instructions; left > 0; index++) if (isInstruction(at(codes, index))) left--;
  return codes.slice(index);
}

function undo(state: FrameState, code: Arm64Code): void {
  if (code.kind === 'save') undoSave(state, code);
  else if (code.kind === 'allocate') release(state, code.bytes);
  else if (code.kind === 'set-fp') state.set('sp', state.from('fp', -code.offset));
  else if (code.kind === 'sign-lr') state.set('lr', withoutSignature(state.get('lr')));
  else if (code.kind === 'allocate-scalable') state.set('sp', undefined);
  else if (code.kind === 'save-scalable') state.set(nameOf('d', code.register), undefined);
}

/** An unknown sp is no failure yet: a later code may take it from fp. */
function release(state: FrameState, bytes: number): void {
  if (state.get('sp') !== undefined) state.advance('sp', bytes);
}

function undoSave(state: FrameState, { bank, registers, offset, allocates }: Arm64Save): void {
  registers.forEach((register, index) => {
    if (state.get('sp') === undefined) state.set(nameOf(bank, register), undefined);
    else state.restore(nameOf(bank, register), state.from('sp', offset + index * SLOT_BYTES[bank]), 8);
  });
  release(state, allocates);
}

/** Of a vector register, only the low half is the caller's. */
function nameOf(bank: Arm64Bank, register: number): string {
  if (bank !== 'x') return `d${register}`;
  return register === FP ? 'fp' : register === LR ? 'lr' : `x${register}`;
}

/** Pointer authentication fills the bits above the address, except bit 55, which tells what they were. */
function withoutSignature(pointer: Address | undefined): Address | undefined {
  if (pointer === undefined) return undefined;
  const address = BigInt.asUintN(ADDRESS_BITS, pointer);
  return (pointer >> 55n) & 1n ? BigInt.asUintN(64, address - (1n << BigInt(ADDRESS_BITS))) : address;
}

import type { Address, Rva } from '../../base/address';
import { at } from '../../base/search';
import { findX64Records, type X64Operation, type X64Record } from '../../formats/pe/unwind-x64';
import type { FunctionTable } from '../../symbols/module-symbols';
import { FrameState, offsetBy } from './frame-state';
import { cachedPerTable, orFailed, ownInstruction, rvaOf, type PdataInput, type PdataStep } from './pdata-step';
import { decodeEpilog, listedEpilogAt, LONGEST_EPILOG_BYTES, type Epilog } from './x64-epilog';

const CALLER_REGISTERS = [
  ...'rip rsp rbx rbp rsi rdi r12 r13 r14 r15'.split(' '),
  ...Array.from({ length: 10 }, (_, index) => `xmm${index + 6}`),
];
const MACHINE_FRAME_RSP = 24;

const recordsAt = cachedPerTable(findX64Records);

export function unwindX64(input: PdataInput): PdataStep {
  return orFailed(() => {
    const state = new FrameState(input.registers, input.memory);
    const rva = rvaOf(state.need('rip'), input.base);
    const records = recordsAt(input.table, ownInstruction(rva, input.position));
    if (!records) return { kind: 'no-entry' };

    const epilog = input.position === 'interrupted' ? epilogAt(input, records, rva) : 'none';
    const operations =
      typeof epilog === 'string' ? undoPrologs(state, executedPart(records, rva)) : finishEpilog(state, epilog);
    const wasInterrupted = operations.some(({ kind }) => kind === 'machine-frame');
    if (!wasInterrupted) {
      state.set('rip', state.pointerAt(state.need('rsp'), 'the return address'));
      state.advance('rsp', 8);
    }
    const registers = state.known(CALLER_REGISTERS);
    const step = { kind: 'caller', registers, position: wasInterrupted ? 'interrupted' : 'return-address' } as const;
    return epilog === 'unknown' && operations.length > 0 && !isInProlog(at(records, 0), rva)
      ? { ...step, uncertain: true }
      : step;
  });
}

function isInProlog(record: X64Record, rva: Rva): boolean {
  return rva >= record.begin && rva < record.begin + record.prologBytes;
}

/** The records without the codes that lie ahead of `rva`. The prologs that the first is chained to have run whole. */
function executedPart(records: readonly X64Record[], rva: Rva): readonly X64Record[] {
  const own = at(records, 0);
  if (!isInProlog(own, rva)) return records;
  return [{ ...own, codes: own.codes.filter((code) => own.begin + code.doneAt <= rva) }, ...records.slice(1)];
}

function epilogAt(input: PdataInput, records: readonly X64Record[], rva: Rva): Epilog | 'none' | 'unknown' {
  if (at(records, 0).epilogs) return listedEpilogAt(records, rva);
  const inMemory = input.memory.read(offsetBy(input.base, rva), LONGEST_EPILOG_BYTES);
  const inImage = inMemory.length < LONGEST_EPILOG_BYTES ? input.table.read(rva, LONGEST_EPILOG_BYTES) : inMemory;
  return decodeEpilog({
    rva,
    code: inImage.length > inMemory.length ? inImage : inMemory,
    frameRegister: records.find((record) => record.frame)?.frame?.register,
    isTailCallTarget: (target) => expectsNoFrame(input.table, target),
  });
}

/** This tells a tail call from a jump within a function, also to a cold part that has a record of its own. */
function expectsNoFrame(table: FunctionTable, rva: Rva): boolean {
  const records = recordsAt(table, rva);
  return !records || executedPart(records, rva).every((record) => record.codes.length === 0);
}

function finishEpilog(state: FrameState, { release, operations }: Epilog): readonly X64Operation[] {
  if (release) state.set('rsp', state.from(release.register, release.offset));
  undo(state, operations, state.need('rsp'));
  return operations;
}

function undoPrologs(state: FrameState, records: readonly X64Record[]): readonly X64Operation[] {
  const operations = records.length === 1 ? at(records, 0).codes : records.flatMap((record) => record.codes);
  const frame = records.find((record) => record.codes.some(setsFrame))?.frame;
  const frameBase = frame && state.from(frame.register, -frame.offset);
  if (frameBase !== undefined) {
    // The body may have moved rsp by any amount, so even what was pushed after the frame was set is found from it.
    const later = operations.slice(0, operations.findIndex(setsFrame));
    state.set('rsp', offsetBy(frameBase, -later.reduce((bytes, operation) => bytes + stackBytesOf(operation), 0)));
  }
  for (const record of records) undo(state, record.codes, frameBase ?? state.need('rsp'));
  return operations;
}

function setsFrame(operation: X64Operation): boolean {
  return operation.kind === 'set-frame';
}

function stackBytesOf(operation: X64Operation): number {
  return operation.kind === 'push' ? 8 : operation.kind === 'allocate' ? operation.bytes : 0;
}

function undo(state: FrameState, operations: readonly X64Operation[], frameBase: Address): void {
  for (const operation of operations) {
    if (operation.kind === 'push') {
      state.restore(operation.register, state.need('rsp'), 8);
    } else if (operation.kind === 'save') {
      const bytes = operation.register.startsWith('xmm') ? 16 : 8;
      state.restore(operation.register, offsetBy(frameBase, operation.offset), bytes);
    } else if (operation.kind === 'machine-frame') {
      const frame = state.from('rsp', operation.errorCodeBytes);
      state.set('rip', state.pointerAt(frame, 'the interrupted address'));
      state.set('rsp', state.pointerAt(offsetBy(frame, MACHINE_FRAME_RSP), 'the interrupted stack pointer'));
    }
    state.advance('rsp', stackBytesOf(operation));
  }
}

import { describe, expect, it } from 'vitest';
import type { PdataInput } from '../../../src/unwind/pdata/pdata-step';
import { unwindX64 } from '../../../src/unwind/pdata/x64';
import { loadImage, withoutCode } from './image';
import { memoryOf, RETURN_ADDRESS, unwindEverywhere } from './simulate';
import { X64 } from './x64-model';

const image = loadImage('x64');
const byHand = loadImage('x64-by-hand');
const ENTRY_STATE = { kind: 'caller', registers: X64.caller, position: 'return-address' };

function unwind(registers: Record<string, bigint>, slots: [bigint, bigint][], more: Partial<PdataInput> = {}) {
  const known = new Map(Object.entries(registers));
  return unwindX64({ ...image, memory: memoryOf(slots), registers: known, position: 'interrupted', ...more });
}

function caller(registers: Record<string, bigint>, position = 'return-address') {
  return { kind: 'caller', registers: new Map(Object.entries(registers)), position };
}

describe('at every instruction, unwinding gives the state of the call', () => {
  const ordinary = [...image.labels.keys()].filter((name) => !/^(leaf|interrupt|ends_in_call)/.test(name));

  it.each([
    ...ordinary.map((name) => ({ name, from: image })),
    { name: 'version_2', from: byHand },
    { name: 'version_2', from: { ...byHand, table: withoutCode(byHand) } },
    { name: 'indirect', from: byHand },
  ])('in $name', ({ name, from }) => {
    const results = [...unwindEverywhere(X64, from, from.addressOf(name))];
    const isLeaf = (pc: bigint) => from === image && image.code.get(pc)?.next === image.addressOf('home_slots');
    expect(results.length).toBeGreaterThan(4);
    for (const { pc, step } of results)
      expect(step, pc.toString(16)).toEqual(isLeaf(pc) ? { kind: 'no-entry' } : ENTRY_STATE);
  });
});

describe('unwindX64', () => {
  const afterCall = image.addressOf('interrupt');
  const atCall = image.addressOf('ends_in_call', 'call');
  const frame: [bigint, bigint][] = [
    [0x1020n, 7n],
    [0x1028n, RETURN_ADDRESS],
  ];
  const restored = caller({ rip: RETURN_ADDRESS, rsp: 0x1030n, rbx: 7n });

  it('leaves a leaf to the walker', () => {
    expect(unwind({ rip: image.addressOf('leaf') }, [])).toEqual({ kind: 'no-entry' });
  });

  it('finds the function whose last instruction is the call', () => {
    expect(unwind({ rip: afterCall, rsp: 0x1000n }, frame, { position: 'return-address' })).toEqual(restored);
  });

  it('forgets a register whose slot is not in the dump', () => {
    const step = unwind({ rip: atCall, rsp: 0x1000n, rbx: 1n, rsi: 2n }, frame.slice(1));
    expect(step).toEqual(caller({ rip: RETURN_ADDRESS, rsp: 0x1030n, rsi: 2n }));
  });

  it('goes on from a machine frame as interrupted code', () => {
    const slots: [bigint, bigint][] = [
      [0x1000n, 7n],
      [0x1008n, RETURN_ADDRESS],
      [0x1020n, 0x9000n],
    ];
    const interrupted = { rip: RETURN_ADDRESS, rsp: 0x9000n };
    const at = (name: string, which: string, rsp: bigint) => unwind({ rip: image.addressOf(name, which), rsp }, slots);
    expect(at('interrupt', 'nop', 0x1000n)).toEqual(caller({ ...interrupted, rbx: 7n }, 'interrupted'));
    expect(at('interrupt', 'iretq', 0x1008n)).toEqual(caller(interrupted, 'interrupted'));
    expect(at('interrupt_with_code', 'int3', 0x1000n)).toEqual(caller(interrupted, 'interrupted'));
  });

  it('is uncertain without the code, but only where an epilog may be', () => {
    const table = withoutCode(image);
    expect(unwind({ rip: atCall, rsp: 0x1000n }, frame, { table })).toEqual({ ...restored, uncertain: true });
    expect(unwind({ rip: afterCall, rsp: 0x1000n }, frame, { table, position: 'return-address' })).toEqual(restored);
    expect(unwind({ rip: image.addressOf('ends_in_call', 1), rsp: 0x1020n }, frame, { table })).toEqual(restored);
  });

  it("reads an epilog from the dump's bytes, however few", () => {
    const withCode = (...code: number[]) => ({
      table: withoutCode(image),
      memory: { ...memoryOf(frame), read: () => Buffer.from(code) },
    });
    expect(unwind({ rip: atCall, rsp: 0x1020n }, [], withCode(0x5b, 0xc3))).toEqual(restored);
    expect(unwind({ rip: atCall, rsp: 0x1000n }, [], withCode(0x5b))).toEqual({ ...restored, uncertain: true });
  });

  it.each([
    ['the return address at 0x1028 is not in the dump', { rip: atCall, rsp: 0x1000n }],
    ['the value of rbp is not known', { rip: image.addressOf('frame_then_allocation', 'call'), rsp: 0x1000n }],
    ['the value of rip is not known', {}],
    ['the instruction lies outside the module', { rip: 0n }],
  ])('fails where %s', (reason, registers) => {
    expect(unwind(registers, [])).toEqual({ kind: 'failed', reason });
  });

  it('does not take a missing table for a leaf', () => {
    const table = { ...image.table, read: () => Buffer.alloc(0) };
    expect(unwind({ rip: atCall }, [], { table }).kind).toBe('failed');
  });

  it('reads the table once for an address that repeats', () => {
    let reads = 0;
    const table = { ...image.table, read: (rva: number, length: number) => (reads++, image.table.read(rva, length)) };
    const step = () => unwind({ rip: afterCall, rsp: 0x1000n }, frame, { table, position: 'return-address' });
    step();
    reads = 0;
    expect(step()).toEqual(restored);
    expect(reads).toBe(0);
  });
});

import { describe, expect, it } from 'vitest';
import { bufferSource } from '../../../src/base/byte-source';
import { unwindArm64 } from '../../../src/unwind/pdata/arm64';
import type { PdataInput } from '../../../src/unwind/pdata/pdata-step';
import { ARM64 } from './arm64-model';
import { loadImage } from './image';
import { memoryOf, RETURN_ADDRESS, unwindEverywhere } from './simulate';

const image = loadImage('arm64');
type Values = Record<string, bigint>;

/** `slots` are by their offset from 0x1000. */
function unwind(registers: Values, slots: Record<number, bigint>, more: Partial<PdataInput> = {}) {
  const memory = memoryOf(Object.entries(slots).map(([offset, value]) => [0x1000n + BigInt(offset), value] as const));
  return unwindArm64({
    ...image,
    memory,
    registers: new Map(Object.entries(registers)),
    position: 'interrupted',
    ...more,
  });
}

function caller(registers: Values, position = 'return-address') {
  return { kind: 'caller', registers: new Map(Object.entries(registers)), position };
}

describe('at every instruction, unwinding gives the state of the call', () => {
  it.each([...image.labels.keys()].filter((name) => !/^(\.text|leaf|special_)/.test(name)))('in %s', (name) => {
    const results = [...unwindEverywhere(ARM64, image, image.addressOf(name))];
    expect(results.length).toBeGreaterThan(3);
    for (const { pc, step } of results) {
      expect(step, pc.toString(16)).toEqual({ kind: 'caller', registers: ARM64.caller, position: 'return-address' });
    }
  });
});

describe('unwindArm64', () => {
  const inBody = image.addressOf('one_register', 1);

  it('leaves a leaf to the walker', () => {
    expect(unwind({ pc: image.addressOf('leaf') }, {})).toEqual({ kind: 'no-entry' });
  });

  it('keeps the low halves of the vectors, and forgets a register whose slot is not in the dump', () => {
    const step = unwind({ pc: inBody, sp: 0x1000n, lr: RETURN_ADDRESS, x19: 1n, v8: (5n << 64n) | 6n, v0: 1n }, {});
    expect(step).toEqual(caller({ pc: RETURN_ADDRESS, sp: 0x1010n, d8: 6n }));
  });

  it('strips the signature from an address in the upper half too', () => {
    const step = unwind({ pc: image.addressOf('signed_chain', 1), sp: 0x1000n, lr: 0x12b4_7800_0000_1000n }, {});
    expect(step).toEqual(caller({ pc: 0xffff_f800_0000_1000n, sp: 0x1000n }));
  });

  it("walks out of a helper that frees its caller's stack, before and after it does", () => {
    const lr = image.addressOf('special_guarded', 'ldp');
    const slots = { 0x10: 7n, 0x18: RETURN_ADDRESS };
    for (const [index, sp] of [0x1000n, 0x1000n, 0x1010n].entries()) {
      const guarded = unwind({ pc: image.addressOf('special_pop_cookie', index), sp, lr }, slots);
      if (guarded.kind !== 'caller') throw new Error(guarded.kind);
      expect(unwind({}, slots, guarded)).toEqual(caller({ pc: RETURN_ADDRESS, sp: 0x1020n, fp: 7n }));
    }
  });

  const interrupted = { pc: RETURN_ADDRESS, sp: 0x9000n, lr: 1n };
  const { pc, sp, lr } = interrupted;
  it.each([
    ['pushframe', { 0: sp, 8: pc }, { lr: 9n, x19: 9n }],
    ['trap_frame', { 0x98: sp, 0x138: lr, 0x140: 2n, 0x148: pc }, { fp: 2n, x19: 9n }],
    ['context', { 0: 0n, 0xa0: 3n, 0xf0: 2n, 0xf8: lr, 0x100: sp, 0x108: pc, 0x190: 4n }, { fp: 2n, x19: 3n, d8: 4n }],
    ['ec_context', { 0x30: 0n, 0x98: sp, 0xd8: 3n, 0xf8: pc, 0x120: lr, 0x220: 4n }, { x19: 3n, d8: 4n }],
  ])('goes on from a %s as interrupted code, with its lr', (kind, slots, more) => {
    const step = unwind({ pc: image.addressOf(`special_${kind}`, 'brk'), sp: 0xff0n, lr: 9n, x19: 9n }, slots);
    expect(step).toEqual(caller({ ...interrupted, ...more }, 'interrupted'));
  });

  it('goes on from a context that was unwound to a call as from a return address', () => {
    const slots = { 0: 0x2040_0007n, 0xf8: lr, 0x100: sp, 0x108: pc };
    expect(unwind({ pc: image.addressOf('special_context'), sp: 0x1000n }, slots)).toEqual(caller({ pc, sp }));
  });

  it('crosses a scalable allocation by fp, and fails without one', () => {
    const inBodyOf = (codes: string) => {
      const { read } = bufferSource(Buffer.from(`000100000800000020000010${codes}`, 'hex'));
      const more = { base: 0n, table: { rva: 0, size: 8, read } };
      return unwind({ pc: 0x140n, sp: 0x800n, fp: 0x1000n, lr, d8: 1n }, { 0: 7n, 8: pc }, more);
    };
    expect(inBodyOf('e700c0df01e181e4')).toEqual(caller({ pc, sp: 0x1010n, fp: 7n }));
    expect(inBodyOf('df0181e4e3e3e3e3')).toEqual({ kind: 'failed', reason: 'the value of sp is not known' });
  });

  it.each([
    ['the return address is not in the dump', { pc: image.addressOf('even_then_lr', 'bl'), sp: 0x1000n, lr }],
    ['the value of fp is not known', { pc: image.addressOf('signed_chain', 'bl'), sp: 0x1000n }],
  ])('fails where %s', (reason, registers) => {
    expect(unwind(registers, {})).toEqual({ kind: 'failed', reason });
  });
});

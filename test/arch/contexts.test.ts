import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ARM64 } from '../../src/arch/arm64';
import type { Cpu } from '../../src/arch/cpu';
import { X64 } from '../../src/arch/x64';
import { X86 } from '../../src/arch/x86';
import { FormatError } from '../../src/base/errors';
import { int, pack, padded, u32, u64 } from '../fixtures/synth/bytes';
import { buildContext } from '../fixtures/synth/contexts';

const BUILDER_NAMES: Record<string, string> = { fpcw: 'fcw', fpsw: 'fsw', fptw: 'ftw' };

/** A different value for each register, which fills its width. */
function distinctValues(cpu: Cpu) {
  const plain = cpu.registers.filter(({ name }) => !name.startsWith('ymm'));
  return new Map(plain.map(({ name, bits }, index) => [name, (1n << BigInt(bits - 1)) + BigInt(index)]));
}

describe.each([
  ['x86', X86],
  ['x64', X64],
  ['arm64', ARM64],
  ['arm64-old', ARM64],
] as const)('the %s context', (layout, cpu) => {
  const values = distinctValues(cpu);
  const whole = buildContext(
    layout,
    Object.fromEntries([...values].map(([name, value]) => [BUILDER_NAMES[name] ?? name, value])),
  );

  it('gives every register that the CPU lists', () => {
    expect(cpu.parseContext(whole)).toEqual(values);
    expect([cpu.pc, cpu.sp, cpu.fp].every((name) => values.has(name))).toBe(true);
  });

  it('is refused when it ends before its general registers do', () => {
    expect(() => cpu.parseContext(whole.subarray(0, 200))).toThrow(FormatError);
  });

  it('gives registers or a format error, whatever its bytes', () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 1700, maxLength: 1700 }), fc.nat(1700), (bytes, length) => {
        try {
          cpu.parseContext(Buffer.from(bytes).subarray(0, length));
        } catch (error) {
          expect(error).toBeInstanceOf(FormatError);
        }
      }),
    );
  });
});

describe('context flags', () => {
  it('leave unknown the parts that they do not call valid', () => {
    const registers = X86.parseContext(buildContext('x86', { contextFlags: 0x10001, eax: 7, eip: 9 }));
    expect([...registers.keys()].sort()).toEqual(['cs', 'ebp', 'eflags', 'eip', 'esp', 'ss']);
  });

  it('mean the general registers where they name only the CPU, as Breakpad on macOS writes them', () => {
    const registers = X64.parseContext(buildContext('x64', { contextFlags: 0x100000, rip: 5, rbx: 6 }));
    expect([registers.get('rip'), registers.get('rbx'), registers.get('xmm0')]).toEqual([5n, 6n, undefined]);
  });

  it('are refused when they name another CPU', () => {
    expect(() => X86.parseContext(buildContext('arm64'))).toThrow(/not of an x86 thread/);
  });

  it("do not make Windows' ARM64 context look like Breakpad's when they report an exception", () => {
    const context = buildContext('arm64', { contextFlags: 0x88400007, cpsr: 0x60000000 });
    expect(ARM64.parseContext(context).get('cpsr')).toBe(0x60000000n);
  });

  it('are not believed of a blank floating-point part from Breakpad', () => {
    expect(ARM64.parseContext(buildContext('arm64-old', { pc: 4 })).has('v0')).toBe(false);
  });
});

it('finds MXCSR where Breakpad on Linux puts it', () => {
  expect(X64.parseContext(buildContext('x64', { mxcsr: 0x1f80 }).fill(0, 52, 56)).get('mxcsr')).toBe(0x1f80n);
});

it('names the bits of the flags registers', () => {
  const bitsOf = (cpu: Cpu) => cpu.registers.find(({ group }) => group === 'flags')?.flags;
  expect(bitsOf(X64)).toContainEqual({ name: 'zf', bit: 6 });
  expect(bitsOf(ARM64)).toContainEqual({ name: 'z', bit: 30 });
});

describe.each([
  ['x86', X86, 0x1007f],
  ['x64', X64, 0x10005f],
] as const)('the XSAVE area of %s', (layout, cpu, contextFlags) => {
  const plain = buildContext(layout, { contextFlags, xmm1: 0x11 });
  const ymm1 = (inUse: bigint, stored: bigint) => {
    const area = pack(padded(64, u64(inUse), u64(stored)), padded(256, int(16, 1), int(16, 0x22)));
    const extension = padded(48, padded(16), u32(48), u32(area.length));
    return cpu.parseContext(pack(plain, extension, area)).get('ymm1');
  };

  it('gives the upper halves, standard or compacted', () => {
    expect(ymm1(4n, 0n)).toBe((0x22n << 128n) | 0x11n);
    expect(ymm1(4n, (1n << 63n) | 4n)).toBe((0x22n << 128n) | 0x11n);
  });

  it('gives zeros for upper halves in their initial state', () => {
    expect(ymm1(0n, 0n)).toBe(0x11n);
  });

  it('leaves them unknown where it holds other parts, or is only announced', () => {
    expect(ymm1(0x800n, (1n << 63n) | 0x800n)).toBeUndefined();
    expect(cpu.parseContext(plain).has('ymm1')).toBe(false);
  });
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inside, STACK, SYSTEM, walk, type FunctionSpec } from './walker';

const CPUS = [
  { cpu: 'x86', pc: 'eip', sp: 'esp', fp: 'ebp', saved: 'ebx', sign: '$', word: 4 },
  { cpu: 'x64', pc: 'rip', sp: 'rsp', fp: 'rbp', saved: 'rbx', sign: '$', word: 8 },
  { cpu: 'arm64', pc: 'pc', sp: 'sp', fp: 'fp', saved: 'x19', sign: '', word: 8 },
] as const;

function stackOf(words: number[], size: number) {
  const bytes = Buffer.alloc(words.length * size);
  words.forEach((value, index) => bytes.writeUInt32LE(value, index * size));
  return bytes;
}

test.each(CPUS)(
  'follows CFI on $cpu, up to a function without a return address',
  ({ cpu, pc, sp, saved, sign, word }) => {
    const cfa = { '.cfa': `${sign}${sp} 32 +` };
    const { shown, frames, end } = walk({
      cpu,
      os: 'linux',
      functions: [{ cfi: { ...cfa, '.ra': `.cfa -${word} + ^`, [sign + saved]: '.cfa -16 + ^' } }, { cfi: cfa }, {}],
      registers: { [pc]: inside(0) },
      stack: { 16: 77, [32 - word]: inside(1), 56: inside(2) },
    });
    expect([shown, end]).toEqual([['f0', 'f1'], 'complete']);
    expect(frames[1]?.registers.get(saved)).toBe(77n);
  },
);

test('takes the signature off an ARM64 return address', () => {
  const { shown } = walk({
    cpu: 'arm64',
    os: 'macos',
    functions: [{}, {}],
    registers: { pc: inside(0), lr: inside(0, 0x20), fp: STACK + 0x10 },
    stack: { 0x18: (0x5a3c8n << 44n) | BigInt(inside(1)) },
  });
  expect(shown).toEqual(['f0', 'f1']);
});

test.each(CPUS)('any $cpu stack ends, and its stack pointer never falls', ({ cpu, pc, sp, fp, sign, word }) => {
  const functions: FunctionSpec[] = [
    {},
    { layout: {}, x86: { localBytes: 8 } },
    { layout: { compiler: 'llvm', frameBytes: 24 }, x86: { rule: { kind: 'standard' } } },
    { layout: { compiler: 'llvm', hasAlloca: true, parameterBase: 'fp' } },
    { layout: { parameterBase: 'fp', firstParameter: { base: 'fp', offset: 16 } } },
    { cfi: { '.cfa': `${sign}${fp} 16 +`, '.ra': '.cfa 8 - ^', [sign + fp]: '.cfa 16 - ^' } },
  ];
  const onStack = fc.nat(64).map((slot) => STACK + slot * word);
  const inCode = fc.nat(0x5ff).map((offset) => inside(0, offset & ~(cpu === 'arm64' ? 3 : 0)));
  const value = fc.oneof(onStack, inCode, fc.constantFrom(0, SYSTEM + 0x1234), fc.nat());
  const scene = fc.record({
    os: fc.constantFrom('windows', 'linux', 'macos'),
    registers: fc.record({ [pc]: value, [sp]: onStack, [fp]: value, ...(cpu === 'arm64' && { lr: value }) }),
    stack: fc.array(value, { maxLength: 64, size: 'max' }).map((words) => stackOf(words, word)),
    memory: fc.uint8Array({ maxLength: 256, size: 'max' }).map((bytes) => [{ address: inside(1, 0), bytes }]),
  });
  fc.assert(
    fc.property(scene, (parts) => {
      const { frames, end } = walk({ cpu, functions, ...parts });
      expect(end).not.toBe('too deep');
      expect(frames.filter((frame, index) => frame.sp < (frames[index - 1]?.sp ?? 0n))).toEqual([]);
    }),
  );
});

test.each(CPUS)('reads each word of a stale $cpu stack a few times at most', ({ cpu, pc, word }) => {
  const words = Array.from({ length: 0x8000 / word }, (_, index) => (index % 4 === 1 ? inside(0) : 1));
  const stale: FunctionSpec = { layout: { compiler: 'llvm', frameBytes: 8 }, x86: { rule: { kind: 'standard' } } };
  const { reads } = walk({
    cpu,
    functions: [stale],
    registers: { [pc]: SYSTEM + 0x2004 },
    stack: stackOf(words, word),
  });
  expect(reads).toBeLessThan(40 * words.length);
});

test('walks 100,000 frames with a few reads for each', () => {
  const { frames, reads } = walk({
    cpu: 'x64',
    functions: [{ layout: { compiler: 'llvm', frameBytes: 8 } }],
    registers: { rip: inside(0) },
    stack: stackOf(new Array(200_000).fill(inside(0)), 8),
  });
  expect(frames.length).toBe(100_001);
  expect(reads).toBeLessThan(300_000);
});

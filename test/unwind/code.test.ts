import fc from 'fast-check';
import { expect, test } from 'vitest';
import { callBefore } from '../../src/unwind/code/call-site';
import { BP, SP } from '../../src/unwind/code/encoding';
import { readProlog } from '../../src/unwind/code/prolog';
import { open } from '../target/open';
import { inside, walk } from './walker';

// The encodings are those of llvm-mc.
const bytesOf = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

test.each([
  ['x64', 'call +0x10', 'e8 10000000', { kind: 'direct', target: 0x401010n }],
  ['x64', 'call r11', '41ffd3', { kind: 'indirect' }],
  ['x64', 'call [rsp+0x100]', 'ff942400010000', { kind: 'indirect' }],
  ['x86', 'call [eax+8]', 'ff5008', { kind: 'indirect' }],
  ['x86', 'jmp eax', 'ffe0', { kind: 'no call' }],
  ['arm64', 'bl -8', 'feffff97', { kind: 'direct', target: 0x400ff4n }],
  ['arm64', 'blr x8', '00013fd6', { kind: 'indirect' }],
  ['arm64', 'br x8', '00011fd6', { kind: 'no call' }],
] as const)('knows what %s `%s` is from behind', (cpu, _, hex, site) => {
  const bytes = Buffer.concat([Buffer.alloc(8, 0x90), bytesOf(hex)]);
  expect(callBefore(open({ cpu, memory: [{ address: 0x401000 - bytes.length, bytes }] }), 0x401000n)).toEqual(site);
});

test('follows a prolog as far as it is one', () => {
  // mov [rsp+8], rbx; push rbp; sub rsp, 0x40; lea rbp, [rsp+0x20]; xor eax, eax
  const { length, pointers, savedAt } = readProlog(bytesOf('48895c2408 55 4883ec40 488d6c2420 31c0'), 8);
  expect([length, pointers.get(SP), pointers.get(BP), savedAt.get(3), savedAt.get(BP)]).toEqual([15, -72, -40, 8, -8]);
});

test('reads any bytes as a prolog without throwing', () => {
  fc.assert(
    fc.property(fc.uint8Array(), fc.constantFrom(4, 8), (bytes, size) => {
      expect(readProlog(Buffer.from(bytes), size).pointers.has(SP)).toBe(true);
    }),
  );
});

test.each([
  ['ret', 'c3'],
  ['a jump to another function', 'e9 b2010000'],
  ['rex64 jmp rax', '48ffe0'],
])('runs an epilog that ends in %s', (_, hex) => {
  const { shown, frames } = walk({
    cpu: 'x64',
    functions: [{ layout: {} }, {}, { layout: {} }],
    registers: { rip: inside(0) },
    // add rsp, 0x10; pop rbx
    memory: [{ address: inside(0), bytes: bytesOf(`4883c410 5b ${hex}`) }],
    stack: { 0x10: 77, 0x18: inside(1) },
  });
  expect(shown).toEqual(['f0', 'f1']);
  expect(frames[1]?.registers.get('rbx')).toBe(77n);
});

import type { DebugProtocol } from '@vscode/debugprotocol';
import { expect, test } from 'vitest';
import { programModule, programPath, realCrash, symbolizerAnswers } from '../fixtures/fixtures';
import { CONTEXTS } from '../fixtures/synth/contexts';
import { spawnAdapter } from '../support/cli';
import { debug } from '../support/dap-client';
import { synthetic } from '../support/dumps';

const ONE_AND_TWO = (0x4000000000000000n << 64n) | 0x3ff0000000000000n;

test.each([
  ['x86', 'eax', '0x00001234', 'xmm1'],
  ['x64', 'r9', '0x0000000000001234', 'xmm1'],
  ['arm64', 'x19', '0x0000000000001234', 'v1'],
] as const)("shows the %s registers of the exception, not the thread's", async (cpu, name, value, vector) => {
  const registers = { [CONTEXTS[cpu].pc]: 0x401000, [name]: 0x1234, [vector]: ONE_AND_TWO };
  const client = await debug(synthetic({ cpu, threads: [{ registers: { [name]: 1 } }], exception: { registers } }));
  expect((await client.registers())[name]).toBe(value);
  expect((await client.registers(0, 'Vector', vector)).double).toBe('{1, 2}');
});

test('spells out flags, segments and x87 numbers', async () => {
  const registers = { rip: 0x401000, eflags: 0x41, cs: 0x33, st0: 0x3fffc000000000000000n };
  const client = await debug(synthetic({ threads: [{ registers }] }));
  expect(Object.values(await client.registers())).toContain('0x00000041 [cf zf]');
  expect((await client.registers(0, 'Segment')).cs).toBe('0x0033');
  expect((await client.registers(0, 'Floating point')).st0).toBe('0x3fffc000000000000000 (1.5)');
});

test.each([
  ['x86', 'eip', 'ebp', 'eax', 4],
  ['arm64', 'pc', 'fp', 'x0', 8],
] as const)("a caller's scratch registers are unknown on %s", async (cpu, pc, fp, scratch, size) => {
  const bytes = Buffer.alloc(0x100);
  bytes.writeUInt32LE(0x7040, 0x10);
  bytes.writeUInt32LE(0x402000, 0x10 + size);
  const thread = { registers: { [pc]: 0x401000, [fp]: 0x7010 }, stack: { address: 0x7000, bytes } };
  const client = await debug(synthetic({ cpu, threads: [thread], modules: [{ path: 'a.exe', base: 0x400000 }] }));
  expect(await client.registers(1)).toMatchObject({
    [pc]: expect.stringMatching(/^0x0+402000$/),
    [scratch]: 'unknown',
  });
});

test("a caller's scratch registers are unknown on x64", async () => {
  const client = await debug(realCrash('o2', 'chain'));
  const { instructionPointerReference } = await client.frame(1);
  expect(await client.registers(1)).toMatchObject({ rip: instructionPointerReference, rax: 'unknown' });
});

test('a watch adds up registers, and reads no name as hex', async () => {
  const client = await debug(synthetic({ threads: [{ registers: { rip: 0x401000, rax: 0x10 } }] }));
  const watch = (expression: string) => client.request('evaluate', { expression, context: 'watch' });
  expect(await watch('rax + 0x20')).toMatchObject({ result: '48', memoryReference: '0x30' });
  await expect(watch('face')).rejects.toThrow('not defined');
});

test.each([
  ['across ranges that touch', '0x1002', 0, 4, 'cdef', 0],
  ['into a gap', '0x1004', 0, 8, 'ef', 6],
  ['a gap up to the next range', '0x1000', 6, 0x100, '', 10],
  ['back from a reference', '4100', -4, 2, 'ab', 0],
  ['nothing', '0x1000', 0, 0, '', 0],
  ['below address 0', '0x0', -4, 16, '', 4],
  ['past the last address', '0xfffffffffffffffe', 0, 8, '', 8],
])('readMemory reads %s', async (_, memoryReference, offset, count, text, unreadable) => {
  const memory = [
    { address: 0x1000, bytes: Buffer.from('abcd') },
    { address: 0x1004, bytes: Buffer.from('ef') },
    { address: 0x1010, bytes: Buffer.from('gh') },
  ];
  const body = await (await debug(synthetic({ memory }))).request('readMemory', { memoryReference, offset, count });
  expect(BigInt(body.address)).toBe(BigInt(memoryReference) + BigInt(offset));
  expect([atob(body.data ?? ''), body.unreadableBytes]).toEqual([text, unreadable]);
});

test.each([
  ['x86', 'x86'],
  ['x64', 'o2'],
  ['arm64', 'arm64'],
] as const)('the built adapter disassembles %s with symbols and lines', async (cpu, build) => {
  const module = programModule(build);
  const answer = symbolizerAnswers(build).find(({ frames }) => frames.length === 1 && frames[0]?.function === 'store');
  const { client } = spawnAdapter();
  await client.launch({ ...synthetic({ cpu, modules: [module] }), symbolSearchPath: programPath(build) });
  const { instructions }: { instructions: DebugProtocol.DisassembledInstruction[] } = await client.request(
    'disassemble',
    { memoryReference: String(module.base), offset: answer?.rva, instructionOffset: -200, instructionCount: 400 },
  );
  const addresses = instructions.map(({ address }) => Number(address));
  expect(new Set(addresses).size).toBe(400);
  expect(addresses).toEqual(addresses.toSorted((a, b) => a - b));
  expect(instructions[200]).toMatchObject({ line: answer?.frames[0]?.line, location: { name: 'app.cpp' } });
  expect(instructions.find(({ symbol }) => symbol === 'app!store')?.instruction).toContain('; app!store:');
  expect(instructions.some(({ instruction }) => instruction.startsWith('ret'))).toBe(true);
});

test('modules lists the loaded ones in pages', async () => {
  const modules = [
    { path: 'C:\\a.exe', base: 0x400000 },
    { path: 'C:\\b.dll', base: 0x500000, size: 0x2000, version: '1.2.3.4', timestamp: 1_000_000_000 },
  ];
  const unloadedModules = [{ path: 'c.dll', base: 0x600000 }];
  const client = await debug(synthetic({ cpu: 'x86', timestamp: 1_100_000_000, modules, unloadedModules }));
  expect(await client.request('modules', { startModule: 1, moduleCount: 5 })).toMatchObject({
    totalModules: 2,
    modules: [
      {
        name: 'b.dll',
        version: '1.2.3.4',
        addressRange: '0x00500000-0x00502000',
        dateTimeStamp: '2001-09-09 01:46:40 UTC (0x3b9aca00)',
      },
    ],
  });
});

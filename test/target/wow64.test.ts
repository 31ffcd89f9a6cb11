import { expect, it } from 'vitest';
import { pack, stackWords, u32, u64 } from '../fixtures/synth/bytes';
import { buildContext } from '../fixtures/synth/contexts';
import { open } from './open';

const TEB = 0x5d9000;
const CPU_AREA = 0x3bfd20;

const program = { path: 'C:\\app.exe', base: 0x400000 };
const modules = [
  program,
  { path: 'C:\\Windows\\System32\\ntdll.dll', base: 0x7ffc00000000n },
  { path: 'C:\\Windows\\System32\\wow64.dll', base: 0x77c80000 },
  { path: 'C:\\Windows\\System32\\WOW64CPU.dll', base: 0x77ce0000 },
  program,
  { path: 'C:\\Windows\\SysWOW64\\ntdll.dll', base: 0x77cf0000 },
];
const memory = [
  { address: TEB + 0x1488, bytes: u64(CPU_AREA) },
  { address: CPU_AREA, bytes: pack(u32(0x14c0000), buildContext('x86', { eip: 0x77cf1000, esp: 0x6ff000, ebx: 3 })) },
  { address: TEB + 0x2000, bytes: stackWords('x86', [0, 0x700000, 0x6fd000, 0, 0, 0, TEB + 0x2000]) },
];
const waiting = { teb: TEB, stack: { address: 0x3be000, size: 64 }, registers: { cs: 0x33, rip: 0x7ffc00001000n } };
const running = { cs: 0x23, rip: 0x401000, rsp: 0x6ff478, rax: 0xffffffff00000007n, xmm7: 5 };

it('shows a waiting thread as it left 32-bit code, with its 32-bit TEB and stack', () => {
  const { cpu, process, mainThread } = open({ modules, memory, threads: [waiting] });
  expect([cpu.name, process.isWow64Dump]).toEqual(['x86', true]);
  expect(mainThread).toMatchObject({ teb: BigInt(TEB + 0x2000), stack: { start: 0x6fd000n, end: 0x700000n } });
  expect(Object.fromEntries(mainThread.context()!)).toMatchObject({ eip: 0x77cf1000n, esp: 0x6ff000n, ebx: 3n });
});

it('prefers the registers of a thread that is in 32-bit code to the saved ones', () => {
  const context = open({ modules, memory, threads: [{ ...waiting, registers: running }] }).mainThread.context()!;
  expect(Object.fromEntries(context)).toMatchObject({ eip: 0x401000n, esp: 0x6ff478n, eax: 7n, xmm7: 5n });
  expect(context.has('rip')).toBe(false);
});

it("gives the exception's registers in 32 bits, from either place", () => {
  const eipAt = (exception: object) =>
    open({ modules, memory, threads: [waiting], exception }).exception?.context?.get('eip');
  expect([eipAt({ registers: running }), eipAt({})]).toEqual([0x401000n, 0x77cf1000n]);
});

it('has no registers or stack for a waiting thread whose TEB is not in the dump, and says so once', () => {
  const threads = [waiting, waiting, { ...waiting, registers: running }];
  const target = open({ modules, threads, memory: [{ address: 0x6ff400, bytes: Buffer.alloc(0x100) }] });
  expect(target.threads.map((thread) => [thread.context()?.get('eip'), thread.stack])).toEqual([
    [undefined, undefined],
    [undefined, undefined],
    [0x401000n, { start: 0x6ff400n, end: 0x6ff500n }],
  ]);
  expect(target.warnings).toEqual([expect.stringMatching(/32-bit registers .* not in the dump/)]);
});

it('lists the 64-bit modules too, the program once, and gives the 32-bit ntdll its plain name', () => {
  const names = open({ modules }).modules.map(({ name }) => name);
  expect(names).toEqual(['app', 'ntdll_7ffc00000000', 'wow64', 'WOW64CPU', 'ntdll']);
});

it('knows the process by its exception where the 64-bit modules are not listed', () => {
  expect(open({ modules: [program], exception: { registers: running } }).cpu.name).toBe('x86');
});

it('leaves a 64-bit program that has loaded WOW64 as it is', () => {
  expect(open({ modules: [{ path: 'tool.exe', base: 0x140000000 }, ...modules] }).cpu.name).toBe('x64');
});

it('shows the 64-bit side where no thread has 32-bit registers in the dump, and says so', () => {
  const target = open({ modules, threads: [waiting] });
  expect([target.cpu.name, target.mainThread.context()?.get('rip')]).toEqual(['x64', 0x7ffc00001000n]);
  expect(target.warnings).toEqual([expect.stringMatching(/only its 64-bit side/)]);
});

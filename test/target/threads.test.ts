import { describe, expect, it } from 'vitest';
import { stackWords } from '../fixtures/synth/bytes';
import { buildContext } from '../fixtures/synth/contexts';
import { open } from './open';

const stackAt = (address: number | bigint) => ({ address, bytes: Buffer.alloc(64, 9) });

describe('a thread', () => {
  it('has its name, TEB, stack, times and registers', () => {
    const times = { created: 132_444_736_000_000_000n, user: 150_000, kernel: 20_000 };
    const spec = { id: 40, name: 'io', teb: 0x7000, stack: stackAt(0x9000), times, registers: { rip: 5 } };
    const thread = open({ threads: [{}, spec] }).threads[1];
    expect(thread).toMatchObject({
      id: 40,
      index: 1,
      name: 'io',
      teb: 0x7000n,
      stack: { start: 0x9000n, end: 0x9040n },
    });
    expect(thread.times).toEqual({
      createdAt: new Date('2020-09-13T12:26:40Z'),
      userMilliseconds: 15,
      kernelMilliseconds: 2,
    });
    expect(thread.context()?.get('rip')).toBe(5n);
  });

  it('has no registers where its context is absent, blank or cut short', () => {
    const contexts = [Buffer.alloc(0), buildContext('x64'), Buffer.alloc(100, 1)];
    const { threads, warnings } = open({ threads: contexts.map((context) => ({ context })) });
    expect(threads.map((thread) => thread.context())).toEqual([undefined, undefined, undefined]);
    expect(warnings).toEqual(['The registers of thread 3 could not be read: the x64 context is cut short.']);
  });

  it('takes its stack from the TEB where its record has none', () => {
    const memory = [{ address: 0x7000, bytes: stackWords('x64', [0, 0xa000, 0x8000, 0, 0, 0, 0x7000]) }];
    expect(open({ threads: [{ teb: 0x7000 }], memory }).mainThread.stack).toEqual({ start: 0x8000n, end: 0xa000n });
  });

  it('is listed once, though the dump repeats its id', () => {
    const { threads, warnings } = open({ threads: [{ id: 4 }, { id: 4 }, { id: 5 }] });
    expect(threads).toMatchObject([{ id: 4 }, { id: 5, index: 1 }]);
    expect(warnings).toHaveLength(1);
  });
});

describe('the main thread', () => {
  it('is the one that was created first', () => {
    const threads = [0n, 2n ** 57n + 1n, 2n ** 57n].map((created) => ({ times: { created } }));
    expect(open({ threads }).mainThread.id).toBe(3);
  });

  it("has the process's id on Linux, and only there", () => {
    const spec = { threads: [{}, {}], misc: { processId: 2 } };
    expect([open({ ...spec, os: 'linux' }).mainThread.id, open(spec).mainThread.id]).toEqual([2, 1]);
  });

  it("is not Breakpad's handler thread", () => {
    const target = open({ threads: [{}, {}], breakpadInfo: { dumpThreadId: 1, requestingThreadId: 2 } });
    expect([target.threads[0].wroteTheDump, target.mainThread.id]).toEqual([true, 2]);
  });

  it('may have written its own dump', () => {
    expect(open({ threads: [{}, {}], breakpadInfo: { dumpThreadId: 1, requestingThreadId: 1 } }).mainThread.id).toBe(1);
  });
});

describe('the exception', () => {
  const threads = [
    { stack: stackAt(0x9000), registers: { rip: 0x10 } },
    { stack: stackAt(0xb000), registers: { rip: 0x20 } },
  ];

  it('has its own registers, which may lie on another stack', () => {
    const exception = { threadId: 2, flags: 1, parameters: [1, 8], registers: { rip: 0x30, rsp: 0xd008 } };
    const target = open({ threads, exception, memory: [stackAt(0xd000)] });
    expect(target.exception).toMatchObject({ code: 0xc0000005, flags: 1, address: 0x30n, parameters: [1n, 8n] });
    expect(target.exception?.thread).toBe(target.threads[1]);
    expect([target.exception?.context?.get('rsp'), target.threads[1].context()?.get('rsp')]).toEqual([
      0xd008n,
      0xb000n,
    ]);
    expect(target.memory.dumpedRangeAt(0xd008n)).toEqual({ start: 0xd000n, end: 0xd040n });
  });

  it('is none where its record is blank', () => {
    expect(open({ threads, exception: { code: 0, address: 0 } }).exception).toBeUndefined();
    expect(open({ threads, exception: { code: 0, address: 0, threadId: 0 } }).threads).toHaveLength(2);
  });

  it('stays where it has code 0 but tells a place', () => {
    expect(open({ threads, exception: { code: 0, address: 0x10 } }).exception).toBeDefined();
    expect(open({ threads, exception: { code: 0, address: 0, registers: { rsp: 0x9020 } } }).exception).toBeDefined();
  });

  it('goes to the thread whose stack it lies on, if it names one that is not listed', () => {
    const target = open({ threads, exception: { threadId: 99, registers: { rsp: 0xb010 } } });
    expect([target.exception?.thread.id, target.threads.length]).toEqual([2, 2]);
    expect(target.warnings).toEqual([expect.stringMatching(/names thread 99.* thread 2/)]);
  });

  it('adds its thread if no stack holds it', () => {
    const exception = { threadId: 99, registers: { rip: 0x30, rsp: 0xf000 } };
    expect(open({ threads, exception }).exception?.thread).toMatchObject({ id: 99, index: 2 });
    expect(open({ threads: [], exception }).mainThread.context()?.get('rip')).toBe(0x30n);
  });
});

it('drops the sign extension from the addresses of a 32-bit dump', () => {
  const extended = (address: number) => 0xffffffff00000000n + BigInt(address);
  const target = open({
    cpu: 'x86',
    threads: [{ teb: extended(0xfffdd000), stack: stackAt(extended(0x90000000)) }],
    modules: [{ path: 'a.exe', base: extended(0x80000000) }],
    unloadedModules: [{ path: 'b.dll', base: extended(0xa0000000) }],
    memoryInfo: [{ address: extended(0x90000000), size: 0x1000 }],
    exception: { address: extended(0x80000010), parameters: [0, extended(0xdddddddd)] },
  });
  expect(target.mainThread).toMatchObject({ teb: 0xfffdd000n, stack: { start: 0x90000000n } });
  expect(target.exception).toMatchObject({ address: 0x80000010n, parameters: [0n, 0xddddddddn] });
  expect([target.moduleAt(0x80000010n)?.name, target.unloadedModuleAt(0xa0000000n)?.name]).toEqual(['a', 'b']);
  expect([target.memory.unsigned(0x90000000n, 1), target.regionAt(0x90000000n)?.state]).toEqual([9n, 'committed']);
});

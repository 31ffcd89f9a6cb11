import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import {
  BUILDS,
  expectedStack,
  fixturePath,
  lineOf,
  programModule,
  programPath,
  realCrash,
  type Build,
} from '../../fixtures/fixtures';
import { int, pack, padded } from '../../fixtures/synth/bytes';
import { buildContext } from '../../fixtures/synth/contexts';
import type { Cpu, DumpSpec } from '../../fixtures/synth/spec';
import { debug } from '../../support/dap-client';
import { synthetic } from '../../support/dumps';

const words = (size: number, ...values: (number | bigint)[]) => Buffer.concat(values.map((value) => int(size, value)));
const lines = (text: string) => text.split('\n').slice(1);
const masked = (rows: string[]) => rows.map((row) => row.replace(/\w{8}`\w{8}/g, 'WORD').replace(/\+0x\w+/, '+OFFSET'));
const place = (name: string) => `[C:\\build\\app\\app.cpp @ ${lineOf('app.cpp', name)}]`;

const CALL = [0xff, 0xd0];
const X86_REGISTERS = {
  eax: 0xa1b2c3d4,
  ebx: 2,
  ecx: 3,
  edx: 4,
  esi: 5,
  edi: 6,
  eip: 0x401000,
  esp: 0x8000,
  ebp: 0x8004,
  eflags: 0x10246,
  cs: 0x23,
  ss: 0x2b,
  fs: 0x53,
};

/** Three frames on a chain of EBPs, each of whose return addresses follows a call. */
const x86 = (changes: DumpSpec = {}) =>
  debug(
    synthetic({
      cpu: 'x86',
      misc: { processId: 0x1f4 },
      modules: [{ path: 'C:\\game.exe', base: 0x400000 }],
      threads: [
        {
          id: 0x10,
          registers: X86_REGISTERS,
          stack: { address: 0x8000, bytes: words(4, 7, 0x8018, 0x402002, 1, 2, 3, 0x802c, 0x403002, 4, 5, 6, 0, 0) },
        },
      ],
      exception: { parameters: [1, 0x45] },
      ...changes,
      memory: [
        { address: 0x401000, bytes: Buffer.alloc(16, 0xcc) },
        ...[0x402000, 0x403000].map((address) => ({
          address,
          bytes: Buffer.from([...CALL, ...Buffer.alloc(16, 0x90)]),
        })),
        ...(changes.memory ?? []),
      ],
    }),
  );

const X86_CONTEXT = lines(`
eax=a1b2c3d4 ebx=00000002 ecx=00000003 edx=00000004 esi=00000005 edi=00000006
eip=00401000 esp=00008000 ebp=00008004 iopl=0         nv up ei pl zr na pe nc
cs=0023  ss=002b  ds=0000  es=0000  fs=0053  gs=0000             efl=00010246
game+0x1000:
00401000 cc              int     3`);

/** Stopped at a step of a trace that is four calls deep; `truth` has the registers of each frame. */
async function traced(build: Build) {
  const trace: { cpu: Cpu; names: string[]; steps: { registers: string; stack: string; callers: string[] }[] } =
    JSON.parse(gunzipSync(readFileSync(fixturePath('traces', `${build}.json.gz`))).toString());
  const { cpu, names, steps } = trace;
  const step = steps.find(({ callers }) => callers.length === 4)!;
  const truth = [step.registers, ...step.callers].map((text) =>
    Object.fromEntries(text.split(' ').map((value, index) => [names[index]!, BigInt(`0x${value}`)])),
  );
  const [pc, sp] = [names.at(-1)!, names.find((name) => name.endsWith('sp'))!];
  const stack = { address: truth[0]![sp]!, bytes: Buffer.from(step.stack, 'hex') };
  const dump = synthetic({ cpu, modules: [programModule(build)], threads: [{ registers: truth[0]!, stack }] });
  return { client: await debug({ ...dump, symbolSearchPath: programPath(build) }), cpu, truth, pc, sp };
}

describe('k', () => {
  test.each([
    [
      'k',
      `
 # ChildEBP RetAddr
00 00008004 00402002 game+0x1000
01 00008018 00403002 game+0x2002
02 ???????? ???????? game+0x3002`,
    ],
    [
      'kb 2',
      `
 # ChildEBP RetAddr  Args to Child
00 00008004 00402002 00000001 00000002 00000003 game+0x1000
01 00008018 00403002 00000004 00000005 00000006 game+0x2002
(More frames follow. Give k a larger count.)`,
    ],
    [
      'k n f ff',
      `
 #   Memory  ChildEBP RetAddr
00           00008004 00402002 game+0x1000
01        14 00008018 00403002 game+0x2002
02         ? ???????? ???????? game+0x3002`,
    ],
    [
      '.kframes 1; kc; kcn1; .kframes',
      `
Default stack trace depth is 0n1 frames
 # Call Site
00 game+0x1000
(More frames follow. Give k a larger count.)
 # Call Site
00 game+0x1000
(More frames follow. Give k a larger count.)
Default stack trace depth is 0n1 frames`,
    ],
    [
      'kd 2',
      `
00008000  00000007
00008004  00008018`,
    ],
    [
      'k = 8018 800c 402002',
      `
 # ChildEBP RetAddr
00 00008018 00403002 game+0x2002
01 ???????? ???????? game+0x3002
(These frames are only as right as the registers that were given.)`,
    ],
    [
      'k = poi(@ebp)',
      `
(The current function's frame is not at 00008018, so this starts where that frame returns to.)
 # ChildEBP RetAddr
00 ???????? ???????? game+0x3002
(These frames are only as right as the registers that were given.)`,
    ],
    [
      'k=@ebp 1',
      `
 # ChildEBP RetAddr
00 00008004 00402002 game+0x1000
(More frames follow. Give k a larger count.)
(These frames are only as right as the registers that were given.)`,
    ],
  ])('%s on x86', async (line, text) => {
    expect(await (await x86()).console(line)).toEqual(lines(text));
  });

  test.each(BUILDS)('the columns are those of the calls that %s really made', async (build) => {
    const { client, cpu, truth, pc, sp } = await traced(build);
    const rows = await client.console('k');
    const columns = rows
      .slice(1)
      .filter((row) => !row.includes('(Inline'))
      .slice(0, 3)
      .map((row) =>
        row
          .replaceAll('`', '')
          .split(' ', 3)
          .slice(1)
          .map((cell) => BigInt(`0x${cell}`)),
      );
    expect(columns).toEqual(
      [0, 1, 2].map((at) => [cpu === 'x86' ? truth[at + 1]![sp]! - 8n : truth[at]![sp], truth[at + 1]![pc]]),
    );
  });

  test('shows each frame with its line, and no addresses for inlined ones', async () => {
    const [header, ...rows] = await (await debug(realCrash('o2', 'inline'))).console('k');
    const expected = expectedStack('o2', 'inline').map(({ function: name, file, line, inline }, index) => {
      const site = inline ? `(Inline Function) --------\`-------- app!${name}` : `WORD WORD app!${name}+OFFSET`;
      return `0${index} ${site} [C:\\build\\app\\${file} @ ${line}]`;
    });
    expect(header).toBe(' # Child-SP          RetAddr           Call Site');
    expect(masked(rows).slice(0, expected.length)).toEqual(expected);
  });

  test.each(['kc L1', 'kc l1', 'kcL1'])('%s takes the count after the L', async (line) => {
    expect((await (await x86()).console(line)).slice(0, -1)).toEqual([' # Call Site', '00 game+0x1000']);
  });

  test('kp and kP show the parameters', async () => {
    const client = await debug(realCrash('o0', 'chain'));
    expect(masked(await client.console('kp 3')).slice(1, -1)).toEqual([
      `00 WORD WORD app!store(volatile int * target = 0x0000000000000000 (null), int value = 0n43)+OFFSET ${place('store')}`,
      `01 WORD WORD app!chainInner(int value = 0n42)+OFFSET ${place('chainInner')}`,
      `02 WORD WORD app!chainOuter(int value = 0n21)+OFFSET ${place('chainOuter')}`,
    ]);
    expect(masked(await client.console('kPL 1')).slice(1, -1)).toEqual([
      '00 WORD WORD app!store(',
      '            volatile int * target = 0x0000000000000000 (null),',
      '            int value = 0n43)+OFFSET',
    ]);
  });

  test('kv on x86 says whether a function has a frame pointer', async () => {
    const ends = [];
    for (const build of ['x86', 'x86-fpo'] as const)
      ends.push((await (await traced(build)).client.console('kvL')).join('\n'));
    expect(ends[0]).toMatch(/app!chainInner\+0x\w+ \(FPO: \[Non-Fpo\]\)/);
    expect(ends[1]).toMatch(/app!chainInner\+0x\w+ \(FPO: \[1,\d+,\d\]\)/);
  });

  test('kv on x64 says once that the slots are not the arguments', async () => {
    const client = await debug(realCrash('o0', 'chain'));
    const table = lines(`
 # Child-SP          RetAddr           : Args to Child                                                           : Call Site
00 WORD WORD : WORD WORD WORD WORD : app!store+OFFSET
(More frames follow. Give k a larger count.)`);
    expect(masked(await client.console('kvL 1; kb L 1'))).toEqual([
      ...table,
      expect.stringContaining('often not the arguments'),
      ...table,
    ]);
  });

  test('k = on x64 takes the stack pointer, the instruction pointer and a count', async () => {
    const client = await debug(realCrash('o0', 'chain'));
    const [, top, caller] = (await client.console('k')).map((row) => row.split(' '));
    expect(await client.console(`kc = ${caller![1]} ${top![2]} 2`)).toEqual([
      ' # Call Site',
      '00 app!chainInner',
      '01 app!chainOuter',
      expect.anything(),
      expect.anything(),
    ]);
    await expect(client.console(`k = ${caller![1]} ${top![2]}`)).rejects.toThrow('where the count of frames belongs');
  });

  test('.lines hides and shows lines, and a bare one always shows them', async () => {
    const client = await debug(realCrash('o0', 'chain'));
    expect(masked(await client.console('.lines -d; .frame; .lines -t; .lines; .frame'))).toEqual([
      'Line number information will not be loaded',
      '00 WORD WORD app!store+OFFSET',
      'Line number information will be loaded',
      'Line number information will be loaded',
      `00 WORD WORD app!store+OFFSET ${place('store')}`,
    ]);
  });
});

test('.frame, .f+ and .f- move the console, and lost registers are question marks', async () => {
  expect(await (await x86()).console('.f+; .f-; .frame /r 1; r eip')).toEqual(
    lines(`
01 00008018 00403002 game+0x2002
00 00008004 00402002 game+0x1000
01 00008018 00403002 game+0x2002
eax=???????? ebx=???????? ecx=???????? edx=???????? esi=???????? edi=????????
eip=00402002 esp=0000800c ebp=00008018 iopl=?         ?? ?? ?? ?? ?? ?? ?? ??
cs=????  ss=????  ds=????  es=????  fs=????  gs=????             efl=????????
game+0x2002:
00402002 90              nop
eip=00402002`),
  );
});

describe('r', () => {
  test.each(['r', '.ecxr', '.excr', '.cxr -1'])('%s on x86', async (line) => {
    expect(await (await x86()).console(line)).toEqual(X86_CONTEXT);
  });

  test('on x64', async () => {
    const xmm1 = Buffer.from(new Float32Array([1.5, 0, 0, -2]).buffer);
    const registers = {
      rax: 0x1122334455667788n,
      r8: 8,
      r15: 15,
      rip: 0x1000,
      rsp: 0x20,
      eflags: 0xe91,
      cs: 0x33,
      xmm1,
    };
    const client = await debug(synthetic({ threads: [{ registers }] }));
    expect(await client.console('r; r @rax, r8; r eax ah cf efl; r xmm1; r xmm1:ud')).toEqual(
      lines(`
rax=1122334455667788 rbx=0000000000000000 rcx=0000000000000000
rdx=0000000000000000 rsi=0000000000000000 rdi=0000000000000000
rip=0000000000001000 rsp=0000000000000020 rbp=0000000000000000
 r8=0000000000000008  r9=0000000000000000 r10=0000000000000000
r11=0000000000000000 r12=0000000000000000 r13=0000000000000000
r14=0000000000000000 r15=000000000000000f
iopl=0         ov dn ei ng nz ac po cy
cs=0033  ss=0000  ds=0000  es=0000  fs=0000  gs=0000             efl=00000e91
0x1000:
00000000\`00001000 ??              ???
rax=1122334455667788 r8=0000000000000008
eax=55667788 ah=77 cf=1 efl=00000e91
xmm1=-2 0 0 1.5
xmm1=c0000000 00000000 00000000 3fc00000`),
    );
    expect((await client.console('rX')).slice(0, 2)).toEqual(['xmm0=0 0 0 0', 'xmm1=-2 0 0 1.5']);
  });

  test('on ARM64', async () => {
    const registers = { x1: 1, x28: 28, fp: 0x30, lr: 0x2000, sp: 0x20, pc: 0x1000, cpsr: 0x60000000 };
    const rows = await (await debug(synthetic({ cpu: 'arm64', threads: [{ registers }] }))).console('r');
    expect([rows[0], ...rows.slice(7, 9)]).toEqual(
      lines(`
 x0=0000000000000000   x1=0000000000000001   x2=0000000000000000   x3=0000000000000000
x28=000000000000001c   fp=0000000000000030   lr=0000000000002000   sp=0000000000000020
 pc=0000000000001000  psr=60000000 -ZC- EL0`),
    );
  });

  test('rY joins the halves of each register, where the dump has the upper ones', async () => {
    const floats = (...values: number[]) => Buffer.from(Float32Array.from(values).buffer);
    const area = pack(padded(64, int(8, 4)), padded(256, padded(16), floats(5, 6, 7, 8)));
    const plain = buildContext('x64', { contextFlags: 0x10005f, rip: 1, xmm1: floats(1, 2, 3, 4) });
    const context = pack(plain, padded(48, padded(16), words(4, 48, area.length)), area);
    const rows = await (await debug(synthetic({ threads: [{ context }] }))).console('rY');
    expect(rows).toEqual(
      Array.from({ length: 16 }, (_, n) => `ymm${n}=${n === 1 ? '8 7 6 5 4 3 2 1' : '0 0 0 0 0 0 0 0'}`),
    );
    expect((await (await x86()).console('rY'))[0]).toBe(`ymm0=${'?'.repeat(64)}`);
  });

  test('rF shows an x87 register as a number', async () => {
    const client = await x86({ threads: [{ registers: { eip: 1, st0: 0x4000c000000000000000n } }] });
    expect((await client.console('rF'))[0]).toBe('st0=3');
  });

  test('sets and shows pseudo-registers', async () => {
    expect(await (await x86()).console('r $t0 = @esp + 4, $t1=2; r$t0, $t1, $tid')).toEqual([
      '$t0=00008004 $t1=00000002 $tid=00000010',
    ]);
  });
});

describe('.cxr', () => {
  test('walks from a context in memory, until it is reset', async () => {
    const context = buildContext('x86', { ...X86_REGISTERS, eip: 0x402002, esp: 0x800c, ebp: 0x8018 });
    const client = await x86({ memory: [{ address: 0x9000, bytes: context }] });
    expect((await client.console('.cxr 9000; kc')).slice(3)).toEqual(
      lines(`
game+0x2002:
00402002 90              nop
 # Call Site
00 game+0x2002
01 game+0x3002`),
    );
    expect(await client.console('.ecxr')).toEqual(X86_CONTEXT);
  });

  test("alone, leaves the exception for the thread's own registers", async () => {
    const client = await x86({ exception: { registers: { eip: 0x403002, esp: 0x8020 } } });
    expect(await client.console('r eip; .cxr')).toEqual(
      lines(`
eip=00403002
Resetting default scope
00 00008004 00402002 game+0x1000
(This is the thread when the dump was written. Type .ecxr to go back to the exception.)`),
    );
  });
});

describe('.exr', () => {
  test("shows the dump's exception", async () => {
    expect(await (await x86()).console('.exr -1; .lastevent')).toEqual(
      lines(`
ExceptionAddress: 00401000 (game+0x00001000)
   ExceptionCode: c0000005 (Access violation)
  ExceptionFlags: 00000000
NumberParameters: 2
   Parameter[0]: 00000001
   Parameter[1]: 00000045
Attempt to write to address 00000045
Last event: 1f4.10: Access violation - code c0000005 (first/second chance not available)`),
    );
  });

  test('leads to a nested record in memory', async () => {
    const record = Buffer.concat([words(4, 0xc0000409, 1), words(8, 0, 0x1234, 1, 7)]);
    const exception = { nestedRecord: 0x9000, parameters: [8, 0x10] };
    const client = await debug(synthetic({ exception, memory: [{ address: 0x9000, bytes: record }] }));
    expect((await client.console('.exr -1; .exr 9000')).slice(6)).toEqual(
      lines(`
Attempt to execute non-executable address 0000000000000010
(It has a nested record: .exr 0000000000009000)
ExceptionAddress: 0000000000001234
   ExceptionCode: c0000409 (Security check failure or stack buffer overrun)
  ExceptionFlags: 00000001
NumberParameters: 1
   Parameter[0]: 0000000000000007
Subcode: 0x7 FAST_FAIL_FATAL_APP_EXIT`),
    );
  });

  test('names the address and the status of an in-page error', async () => {
    const client = await x86({ exception: { code: 0xc0000006, parameters: [0, 0x5000, 0xc000020c] } });
    expect(await client.console('.exr -1')).toEqual(
      lines(`
ExceptionAddress: 00401000 (game+0x00001000)
   ExceptionCode: c0000006 (In-page I/O error)
  ExceptionFlags: 00000000
NumberParameters: 3
   Parameter[0]: 00000000
   Parameter[1]: 00005000
   Parameter[2]: c000020c
Inpage operation failed at 00005000, due to I/O error c000020c`),
    );
  });

  test('a dump with no exception says so', async () => {
    const client = await debug(synthetic({}));
    expect(await client.console('.lastevent')).toEqual(['Last event: <no event>']);
    for (const line of ['.exr -1', '.ecxr']) await expect(client.console(line)).rejects.toThrow('no exception');
  });
});

test('.effmach and !wow64exts.sw tell the true state', async () => {
  expect(await (await x86()).console('.effmach; .effmach x86; !wow64exts.sw')).toEqual(
    lines(`
Effective machine: x86 compatible (x86)
Effective machine: x86 compatible (x86)
This dump has no other side to switch to. Effective machine: x86 compatible (x86)`),
  );
});

test('the preamble of a WOW64 guide runs through', async () => {
  const modules = ['app.exe', 'wow64.dll', 'wow64cpu.dll'].map((path, at) => ({ path, base: 0x400000 * (at + 1) }));
  const client = await debug(synthetic({ modules, threads: [{ registers: { cs: 0x23, rip: 0x401000 } }] }));
  expect(await client.console('.load wow64exts; !wow64exts.sw; !sw; .effmach x86; r eip')).toEqual([
    ...Array(3).fill('Already in Guest (WoW) mode: the 32-bit side of this process is always shown.'),
    'Effective machine: x86 compatible (x86)',
    'eip=00401000',
  ]);
});

test.each([
  ['k 0', 'not a count'],
  ['kM', 'no option M'],
  ['k =', 'takes 1 to 4 numbers'],
  ['k = 100', 'not in the dump'],
  ['.frame 3', 'The last one is 2'],
  ['.frame ffffffff', 'no frame'],
  ['.f-', 'top of the stack'],
  ['r eax=1', 'cannot be changed'],
  ['r x0', 'no register'],
  ['r? $t0 = 1', "WinDbg's"],
  ['.cxr 100', 'MiniDumpWithFullMemory'],
  ['.cxr 9000', 'no x86 CONTEXT'],
  ['.cxr /w', 'no option /w'],
  ['.exr 100', 'MiniDumpWithFullMemory'],
  ['.exr 9000', 'no exception record'],
  ['.effmach amd64', 'cannot be changed'],
  ['.lines -x', 'no option'],
])('%s is refused', async (line, reason) => {
  const client = await x86({ memory: [{ address: 0x9000, bytes: Buffer.alloc(1000, 0x20) }] });
  await expect(client.console(line)).rejects.toThrow(reason);
});

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CHUNK_BYTES } from '../../../src/console/commands/memory/chunks';
import { CommandConsole } from '../../../src/console/console';
import { Session } from '../../../src/session/session';
import { programModule, realCrash } from '../../fixtures/fixtures';
import type { DumpSpec } from '../../fixtures/synth/spec';
import { debug } from '../../support/dap-client';
import { synthetic } from '../../support/dumps';
import { tempFolder } from '../../support/temp';

const bytesOf = (array: { buffer: ArrayBufferLike }) => Buffer.from(array.buffer);

const SPEC: DumpSpec = {
  cpu: 'x86',
  misc: { processId: 0x1f4 },
  threads: [{ id: 0x2c, teb: 0x9000, registers: { eip: 0x1000 }, stack: { address: 0x7ff0, bytes: Buffer.alloc(16) } }],
  modules: [{ path: 'C:\\game.exe', base: 0x400000 }],
  memory: [
    { address: 0x1000, bytes: Buffer.from('Hello, dump\0\x1b\xff', 'latin1') },
    { address: 0x2000, bytes: Buffer.from('Grüße\n😀\0wide\0', 'utf16le') },
    { address: 0x3000, bytes: bytesOf(Float32Array.of(1.5, -0.1, 1e20)) },
    { address: 0x3100, bytes: bytesOf(Float64Array.of(Math.PI, 100, -Infinity)) },
    { address: 0x4000, bytes: bytesOf(Uint32Array.of(0x1000, 0x2000, 0x400010, 0x4008)) },
    { address: 0x5000, bytes: Buffer.from(`QQQQQ${'abcdefghij'.repeat(3)}\0`) },
  ],
  memoryInfo: [
    { address: 0, size: 0x1000, state: 0x10000, protect: 1 },
    { address: 0x1000, size: 0x1000, protect: 2, type: 0x40000 },
    { address: 0x2000, size: 0x5000, state: 0x2000 },
    { address: 0x7000, size: 0x1000, allocationBase: 0x2000, allocationProtect: 4 },
    { address: 0x9000, size: 0x2000 },
    { address: 0x400000, size: 0x6000, protect: 0x20, type: 0x1000000, allocationProtect: 0x80 },
  ],
};

/** Replays the commands of a transcript, each after `> `, and expects the lines between them. */
async function replay(launch: Parameters<typeof debug>[0], transcript: string) {
  const client = await debug(launch);
  const expected = transcript.trim().replaceAll('´', '`');
  const shown: string[] = [];
  for (const line of expected.split('\n').filter((one) => one.startsWith('> '))) {
    shown.push(line, ...(await client.console(line.slice(2)).catch((error: Error) => [`! ${error.message}`])));
  }
  expect(shown.filter((line) => line !== '').join('\n')).toBe(expected);
}

describe('the d commands', () => {
  test('show numbers, and ? for what is missing', () =>
    replay(
      synthetic(SPEC),
      `
> db 1000 L12
00001000  48 65 6c 6c 6f 2c 20 64-75 6d 70 00 1b ff ?? ??  Hello, dump...??
00001010  ?? ??                                            ??
> dw 1000 L9
00001000  6548 6c6c 2c6f 6420 6d75 0070 ff1b ????
00001010  ????
> dW 1000 L3
00001000  6548 6c6c 2c6f                           Hello,
> dd 1000 L4
00001000  6c6c6548 64202c6f 00706d75 ????????
> dc 1000 L4
00001000  6c6c6548 64202c6f 00706d75 ????????  Hello, dump...??
> dq 1000 L2
00001000  64202c6f´6c6c6548 ????????´????????
> dp /c1 1000 L2
00001000  6c6c6548
00001004  64202c6f
> df 3000 L4
00003000               1.5             -0.1           1e+020 ????????????????
> dD 3100 L3
00003100           3.14159265359                    100                -1.#INF
> dyb 1000 L4
          76543210 76543210 76543210 76543210
          -------- -------- -------- --------
00001000  01001000 01100101 01101100 01101100  48 65 6c 6c
> dyd 1000 L1
           3          2          1          0
          10987654 32109876 54321098 76543210
          -------- -------- -------- --------
00001000  01101100 01101100 01100101 01001000  6c6c6548
> dd /c 2 -4 L3
fffffffc  ???????? ????????
00000004  ????????
`,
    ));

  test('show strings, and what pointers point to', () =>
    replay(
      synthetic(SPEC),
      `
> da 1000
00001000  "Hello, dump"
> da 100c L4
0000100c  "..??"
> da 5000
00005000  "QQQQQabcdefghijabcdefghijabcdefg"
00005020  "hij"
> du 2000
00002000  "Grüße.😀"
> du
00002012  "wide"
> dds 4004 L4
00004004  00002000
00004008  00400010 game+0x10
0000400c  00004008
00004010  ????????
> dqs 4000 L1
00004000  00002000´00001000
> dpa 4000 L1
00004000  00001000 "Hello, dump"
> dpu 4004 L2
00004004  00002000 "Grüße.😀"
00004008  00400010
> dda 4000 L1
00004000  00001000 "Hello, dump"
> ddu 4004 L1
00004004  00002000 "Grüße.😀"
> ddp 400c L1
0000400c  00004008 00400010 game+0x10
> dpp 400c L1
0000400c  00004008 00400010 game+0x10
> ? $p
Evaluate expression: 16392 = 00004008
`,
    ));

  test('follow 64-bit pointers', () =>
    replay(
      synthetic({
        memory: [
          { address: 0x1000, bytes: Buffer.from('narrow\0\0') },
          { address: 0x2000, bytes: Buffer.from('wide\0', 'utf16le') },
          { address: 0x4000, bytes: bytesOf(BigUint64Array.of(0x1000n, 0x2000n, 0x4000n)) },
        ],
      }),
      `
> dqa 4000 L1
00000000´00004000  00000000´00001000 "narrow"
> dqu 4008 L1
00000000´00004008  00000000´00002000 "wide"
> dqp 4010 L1
00000000´00004010  00000000´00004000 00000000´00001000
`,
    ));

  test('dps names the function and line that llvm-symbolizer does', async () => {
    const module = programModule('o2');
    const pointer = BigInt(module.base) + 4125n;
    const memory = [{ address: 0x1000, bytes: bytesOf(BigUint64Array.of(pointer)) }];
    const { folder } = realCrash('o2', 'chain');
    const client = await debug({ ...synthetic({ modules: [module], memory }), symbolSearchPath: folder });
    expect(await client.console('dps 1000 L1')).toEqual([
      expect.stringMatching(
        /^00000000`00001000 {2}00000001`4000101d app!store\+0x\w+ \[C:\\build\\app\\app.cpp @ 25]$/,
      ),
    ]);
  });

  test('start at the instruction pointer, and go on in the last format from where that ended', async () => {
    const client = await debug(synthetic(SPEC));
    expect((await client.console('d'))[0]).toMatch(/^00001000 {2}48 65 /);
    await client.console('dd 4000 L2');
    expect((await client.console('d'))[0]).toBe('00004008  00400010 00004008 ???????? ????????');
    expect((await client.console('dw'))[0]).toMatch(/^00004088 {2}\?{4} /);
  });

  test("have WinDbg's default lengths", async () => {
    const client = await debug(synthetic(SPEC));
    const rows = { db: 8, dw: 8, dW: 8, dd: 8, dc: 8, dq: 8, dp: 8, df: 4, dD: 5, dyb: 10, dyd: 11, dps: 32, dqs: 16 };
    for (const [name, count] of Object.entries(rows))
      expect(await client.console(`${name} 0`), name).toHaveLength(count);
  });
});

describe('s', () => {
  test('finds values, strings and any text', () =>
    replay(
      synthetic(SPEC),
      `
> s 1000 L10 'H' 65
00001000  48 65 6c 6c 6f 2c 20 64-75 6d 70 00 1b ff ?? ??  Hello, dump...??
> s -w 1000 L7 6c6c
00001002  6c6c 2c6f 6420 6d75 0070 ff1b ???? ????  llo, dump...????
> s -d 0 L?-1 game+10
00004008  00400010 00004008 ???????? ????????  ..@..@..????????
> s -q 4000 400f 2000´00001000
00004000  00002000´00001000 00004008´00400010
> s-u 0 L10000 "wide"
00002012  0077 0069 0064 0065 0000 ???? ???? ????  w.i.d.e...??????
> s -[1]a 0 L?ffffffff "QQQ"
0x00005000
0x00005001
0x00005002
> s -[1]a 5000 L4 "QQQ"
0x00005000
0x00005001
> s -[1]w 1000 L7 6c65
> s -[1]b 4000 L10 0 0 20
0x00004003
> s -[1]b 1000 L10 0 65
> s -[1w]b 1000 7ff1 0 0
0x00007ff0
> s -[l5]sa 0 L10000
00001000  "Hello, dump"
00005000  "QQQQQabcdefghijabcdefghijabcdefg"
00005020  "hij"
> s -su 2000 L100
00002012  "wide"
> s -a 1000 L100 "absent"
(No match, but the dump has only 0xe bytes of that range. A dump keeps memory outside the stacks if it is written with MiniDumpWithFullMemory (.dump /mf).)
`,
    ));

  test('finds a match once, wherever chunks and ranges are joined, in the whole of a 64-bit space', async () => {
    const bytes = Buffer.alloc(2 * CHUNK_BYTES + 19);
    for (const offset of [CHUNK_BYTES - 3, 2 * CHUNK_BYTES]) bytes.write('needle', offset);
    bytes.write('nee', bytes.length - 3);
    const address = 0xffff800000000000n;
    const memory64 = [
      { address, bytes },
      { address: address + BigInt(bytes.length), bytes: Buffer.from('dle') },
    ];
    const client = await debug(synthetic({ memory64 }));
    const places = ['ffff8000`000ffffd', 'ffff8000`00200000', 'ffff8000`00200010'];
    expect(await client.console('s -[1]a 0 L?ffffffffffffffff "needle"')).toEqual(places.map((one) => `0x${one}`));
    expect(await client.console('s -[l6]sa 0 L?-1')).toEqual(places.map((one) => `${one}  "needle"`));
  });
});

describe('!address', () => {
  test('describes one region, lists them, and sums them up', () =>
    replay(
      synthetic(SPEC),
      `
> !address game+10
Usage:                  Image
Base Address:           00400000
End Address:            00406000
Region Size:            00006000 (  24.000 kB)
State:                  00001000          MEM_COMMIT
Protect:                00000020          PAGE_EXECUTE_READ
Type:                   01000000          MEM_IMAGE
Allocation Base:        00400000
Allocation Protect:     00000080          PAGE_EXECUTE_WRITECOPY
Image Path:             C:\\game.exe
Module Name:            game
More info:              lmv m game
More info:              !lmi game
More info:              ln 0x400010
> !address
  BaseAddr EndAddr+1 RgnSize     Type       State                 Protect             Usage
-----------------------------------------------------------------------------------------------
+        0     1000     1000             MEM_FREE    PAGE_NOACCESS                      Free
+     1000     2000     1000 MEM_MAPPED  MEM_COMMIT  PAGE_READONLY                      <unknown>
+     2000     7000     5000 MEM_PRIVATE MEM_RESERVE                                    Stack      [~0; 1f4.2c]
      7000     8000     1000 MEM_PRIVATE MEM_COMMIT  PAGE_READWRITE                     Stack      [~0; 1f4.2c]
+     9000     b000     2000 MEM_PRIVATE MEM_COMMIT  PAGE_READWRITE                     TEB        [~0; 1f4.2c]
+   400000   406000     6000 MEM_IMAGE   MEM_COMMIT  PAGE_EXECUTE_READ                  Image      [game; "C:\\game.exe"]
> !address -f:Stack,teb,MEM_COMMIT -o:1
0x7000 0x8000 0x1000
0x9000 0xb000 0x2000
> !address /f:MEM_MAPPED /c:"s -[1]a %1 %2 \\"dump\\""
0x00001007
> !address -summary
--- Usage Summary ---------------- RgnCount ----------- Total Size -------- %ofBusy %ofTotal
Stack                                     2              6000 (  24.000 kB)  40.00%   37.50%
Image                                     1              6000 (  24.000 kB)  40.00%   37.50%
TEB                                       1              2000 (   8.000 kB)  13.33%   12.50%
Free                                      1              1000 (   4.000 kB)            6.25%
<unknown>                                 1              1000 (   4.000 kB)   6.67%    6.25%
--- Type Summary (for busy) ------ RgnCount ----------- Total Size -------- %ofBusy %ofTotal
MEM_PRIVATE                               3              8000 (  32.000 kB)  53.33%   50.00%
MEM_IMAGE                                 1              6000 (  24.000 kB)  40.00%   37.50%
MEM_MAPPED                                1              1000 (   4.000 kB)   6.67%    6.25%
--- State Summary ---------------- RgnCount ----------- Total Size -------- %ofBusy %ofTotal
MEM_COMMIT                                4              a000 (  40.000 kB)  66.67%   62.50%
MEM_RESERVE                               1              5000 (  20.000 kB)  33.33%   31.25%
MEM_FREE                                  1              1000 (   4.000 kB)            6.25%
--- Protect Summary (for commit) - RgnCount ----------- Total Size -------- %ofBusy %ofTotal
PAGE_EXECUTE_READ                         1              6000 (  24.000 kB)  40.00%   37.50%
PAGE_READWRITE                            2              3000 (  12.000 kB)  20.00%   18.75%
PAGE_READONLY                             1              1000 (   4.000 kB)   6.67%    6.25%
--- Largest Region by Usage ----------- Base Address -------- Region Size ----------
Stack                                           2000              5000 (  20.000 kB)
Image                                         400000              6000 (  24.000 kB)
TEB                                             9000              2000 (   8.000 kB)
Free                                               0              1000 (   4.000 kB)
<unknown>                                       1000              1000 (   4.000 kB)
`,
    ));

  test("reads Linux's maps", () =>
    replay(
      synthetic({ os: 'linux', linuxMaps: '7f0000000000-7f0000002000 rw-p 00000000 00:00 0 [heap]\n' }),
      `
> !address
        BaseAddress      EndAddress+1        RegionSize     Type       State                 Protect             Usage
--------------------------------------------------------------------------------------------------------------------------
+        0´00000000     7f00´00000000     7f00´00000000             MEM_FREE    PAGE_NOACCESS                      Free
+     7f00´00000000     7f00´00002000        0´00002000 MEM_PRIVATE MEM_COMMIT  PAGE_READWRITE                     Heap       [[heap]]
`,
    ));

  test('names the option that keeps the regions', async () => {
    await expect((await debug(synthetic({}))).console('!address 0')).rejects.toThrow('MiniDumpWithFullMemoryInfo');
  });
});

describe('.writemem', () => {
  test('saves the bytes, but never over a file', async () => {
    const launch = synthetic(SPEC);
    const client = await debug(launch);
    const path = join(tempFolder(), 'my bytes.bin');
    expect(await client.console(`.writemem "${path}" 1000 100a`)).toEqual([`Writing b bytes to ${path}.`]);
    for (const taken of [path, launch.dumpPath]) {
      await expect(client.console(`.writemem "${taken}" 2000 L2`)).rejects.toThrow('already exists');
    }
    expect(readFileSync(path, 'latin1')).toBe('Hello, dump');
  });

  test('leaves no file if a byte or the folder is missing', async () => {
    const client = await debug(synthetic(SPEC));
    const folder = tempFolder();
    await expect(client.console(`.writemem "${folder}/a" 1000 2003`)).rejects.toThrow('0000100e is not in the dump');
    await expect(client.console(`.writemem "${folder}/no/a" 1000 L1`)).rejects.toThrow('could not be written');
    expect(readdirSync(folder)).toEqual([]);
  });
});

test("? and .formats print as Microsoft's reference does", async () => {
  await replay(
    synthetic(SPEC),
    `
> ?-1
Evaluate expression: -1 = ffffffff
> ? 1 << 0n32
Evaluate expression: 4294967296 = 00000001´00000000
> .formats 1c407e62
Evaluate expression:
  Hex:     1c407e62
  Decimal: 473988706
  Octal:   03420077142
  Binary:  00011100 01000000 01111110 01100010
  Chars:   .@~b
  Time:    Mon Jan  7 23:31:46 1985 (UTC + 0:00)
  Float:   low 6.36908e-022 high 0
  Double:  2.34182e-315
`,
  );
  const client = await debug(synthetic({}));
  expect(await client.console('? 10+0n10')).toEqual(['Evaluate expression: 26 = 00000000`0000001a']);
  expect((await client.console('.formats 0n116444736001230000'))[6]).toMatch(/Thu Jan +1 00:00:00\.123 1970/);
});

test.each(['db 0 L?-1', 's 0 L?-1 0'])('%s can be cancelled', async (line) => {
  const session = await Session.open(synthetic({ memory64: [{ address: 0x1000, size: 0x1000 }] }));
  const controller = new AbortController();
  const terminal = { print: () => controller.abort(), clear: () => undefined, signal: controller.signal };
  await expect(new CommandConsole(session).enter(line, terminal).finally(() => session.close())).rejects.toThrow(
    'abort',
  );
});

test('what a command does not have is refused by name', async () => {
  const client = await debug(synthetic(SPEC));
  const refusals = {
    'dd /p 1000': 'no option /p',
    'dd /c0 1000': 'not a count of columns',
    's 1000 L10': 'needs a range and a pattern',
    's 1000 L10 1234': 'more than 8 bits',
    's 1000 L10 "a"': 's -a',
    's -a 1000 L10 ""': 'not empty',
    's -v 1000 L10 0': 'no type -v',
    's -[s]b 1000 L10 0': 'no flag s',
    '!address -f:Heap': 'no filter Heap',
    '!address -o:csv': 'no option -o:csv',
    '!address 8000': 'no memory region',
    '.writemem a.bin 1000': 'needs a file and a range',
  };
  for (const [line, words] of Object.entries(refusals)) await expect(client.console(line), line).rejects.toThrow(words);
});

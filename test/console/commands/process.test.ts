import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { buildDump } from '../../fixtures/synth/dump';
import type { DumpSpec } from '../../fixtures/synth/spec';
import { valuesCrash } from '../../fixtures/values/values';
import { debug } from '../../support/dap-client';
import { synthetic } from '../../support/dumps';

const run = async (spec: DumpSpec, line: string) => (await (await debug(synthetic(spec))).console(line)).join('\n');

const BASE = 0x10000;
const [PEB, LOADER, ENTRY, PARAMETERS, ENVIRONMENT] = [0x12000, 0x12200, 0x12300, 0x12400, 0x12600];

/** A TEB at `BASE`, and all that it leads to. A pair is an offset in a 32-bit process and in a 64-bit one. */
function processMemory(size: 4 | 8) {
  const bytes = Buffer.alloc(0x3000);
  const by = (narrow: number, wide: number) => (size === 4 ? narrow : wide);
  const put = (address: number, ...words: number[]) =>
    words.forEach((word, index) => bytes.writeUInt32LE(word, address - BASE + index * size));
  let free = 0x12800;
  const putText = (address: number, text: string) => {
    const length = bytes.write(text, free - BASE, 'utf16le');
    put(address, length, free);
    free += length;
  };
  put(BASE, 0x8f00, 0x9000, 0x8000, 0, 0x1e00, 0, BASE, 0, 0x224, 7, 0, 0x7100, PEB, 32);
  put(BASE + by(0xbf4, 0x1250), 0xc0000043);
  put(PEB, 0x10000, 0, 0x400000, LOADER, PARAMETERS, 0, 0x140000);
  put(PEB + by(0x68, 0xbc), 0x70);
  const head = LOADER + by(0xc, 0x10);
  put(LOADER + 4, 1);
  put(head, ENTRY, ENTRY, 0xa0, 0xa1, 0xb0, 0xb1);
  put(ENTRY, head, head, 0, 0, 0, 0, 0x400000);
  putText(ENTRY + by(0x24, 0x48), 'C:\\app.exe');
  put(ENTRY + by(0x44, 0x80), 1_000_000_000);
  putText(PARAMETERS + by(0x24, 0x38), 'C:\\data\\');
  putText(PARAMETERS + by(0x38, 0x60), 'C:\\app.exe');
  putText(PARAMETERS + by(0x40, 0x70), 'app --fast');
  putText(PARAMETERS + by(0x70, 0xb0), 'Title');
  put(PARAMETERS + by(0x48, 0x80), ENVIRONMENT);
  bytes.write('A=1\0PATH=C:\\bin\0', ENVIRONMENT - BASE, 'utf16le');
  return bytes;
}

const withMemory = (cpu: DumpSpec['cpu'], bytes: Uint8Array): DumpSpec => ({
  cpu,
  threads: [
    { id: 7, teb: BASE },
    { id: 8, teb: 0x50000 },
  ],
  memory: [{ address: BASE, bytes }],
});

describe.each([
  ['x86', 4],
  ['x64', 8],
  ['arm64', 8],
] as const)('on %s', (cpu, size) => {
  const spec = withMemory(cpu, processMemory(size));
  const [high, pad] = size === 4 ? ['', ''] : ['00000000', '        '];

  it('!peb needs no symbols', async () => {
    expect(await run(spec, '!peb')).toBe(`PEB at ${high}00012000
    InheritedAddressSpace:    No
    ReadImageFileExecOptions: No
    BeingDebugged:            Yes
    ImageBaseAddress:         ${high}00400000
    NtGlobalFlag:             70
    Ldr                       ${high}00012200
    Ldr.Initialized:          Yes
    Ldr.InInitializationOrderModuleList: ${high}000000b0 . ${high}000000b1
    Ldr.InLoadOrderModuleList:           ${high}00012300 . ${high}00012300
    Ldr.InMemoryOrderModuleList:         ${high}000000a0 . ${high}000000a1
${pad}            Base TimeStamp                     Module
${pad}          400000 3b9aca00 Sep 09 01:46:40 2001 C:\\app.exe
    SubSystemData:     ${high}00000000
    ProcessHeap:       ${high}00140000
    ProcessParameters: ${high}00012400
    CurrentDirectory:  'C:\\data\\'
    WindowTitle:  'Title'
    ImageFile:    'C:\\app.exe'
    CommandLine:  'app --fast'
    DllPath:      ''
    Environment:  ${high}00012600
        A=1
        PATH=C:\\bin`);
  });

  it('!teb needs no symbols', async () => {
    expect(await run(spec, '!teb')).toBe(`TEB at ${high}00010000
    ExceptionList:        ${high}00008f00
    StackBase:            ${high}00009000
    StackLimit:           ${high}00008000
    SubSystemTib:         ${high}00000000
    FiberData:            ${high}00001e00
    ArbitraryUserPointer: ${high}00000000
    Self:                 ${high}00010000
    EnvironmentPointer:   ${high}00000000
    ClientId:             ${high}00000224 . ${high}00000007
    RpcHandle:            ${high}00000000
    Tls Storage:          ${high}00007100
    PEB Address:          ${high}00012000
    LastErrorValue:       32
    LastStatusValue:      c0000043
    Count Owned Locks:    0
    HardErrorMode:        0`);
  });

  it('!gle -all tells of every thread', async () => {
    expect(await run(spec, '!gle -all')).toBe(`Last error for thread 0:
LastErrorValue: (Win32) 0x20 (32) - The file is open elsewhere, and is not shared. [ERROR_SHARING_VIOLATION]
LastStatusValue: (NTSTATUS) 0xc0000043 (3221225539) - The file is open elsewhere, and is not shared. [STATUS_SHARING_VIOLATION]

Last error for thread 1:
LastErrorValue: not in the dump
LastStatusValue: not in the dump`);
  });
});

it('!gle shows what a real program passed to SetLastError', async () => {
  const [line] = await (await debug(valuesCrash('o0'))).console('!gle');
  expect(line).toBe('LastErrorValue: (Win32) 0x5 (5) - Access was denied. [ERROR_ACCESS_DENIED]');
});

describe('!peb on bad data', () => {
  it('ends a list of modules that loops', async () => {
    const bytes = processMemory(4);
    bytes.writeUInt32LE(ENTRY, ENTRY - BASE);
    expect(await run(withMemory('x86', bytes), '!peb')).toContain('C:\\app.exe\n        <the rest is damaged>\n');
  });

  it('shows no part of a text as if it were the whole', async () => {
    const text = await run(withMemory('x86', processMemory(4).subarray(0, ENVIRONMENT - BASE + 20)), '!peb');
    expect(text).toContain('CommandLine:  <not in the dump>');
    expect(text).toMatch(/A=1\n {8}<the rest is not in the dump>$/);
  });

  it('gives an answer whatever the structures hold', async () => {
    const place = fc.tuple(fc.constantFrom(PEB, LOADER, ENTRY, PARAMETERS), fc.nat(23));
    const word = fc.constantFrom(0n, 0xffffn, 0x12301n, BigInt(ENTRY), 2n ** 64n - 1n);
    const property = fc.asyncProperty(fc.array(fc.tuple(place, word), { minLength: 12 }), async (changes) => {
      const bytes = processMemory(8);
      for (const [[start, slot], value] of changes) bytes.writeBigUInt64LE(value, start - BASE + slot * 8);
      expect(await run(withMemory('x64', bytes), '!peb')).toMatch(/^PEB at/);
    });
    await fc.assert(property, { numRuns: 15 });
  });
});

describe('!handle', () => {
  const handles = [
    { handle: 4, type: 'File', name: '\\log.txt' },
    { handle: 8, type: 'Event', attributes: 2, access: 0x100003, handleCount: 2, pointerCount: 3 },
    { handle: 0x1c, type: 'Event', name: 'Ready' },
  ];

  it('lists the handles, and counts them by type', async () => {
    expect(await run({ handles }, '!handle')).toBe(`Handle 4
  Type          File
Handle 8
  Type          Event
Handle 1c
  Type          Event
3 Handles
Type            Count
Event           2
File            1`);
  });

  it('shows all of one handle', async () => {
    expect(await run({ handles }, '!handle 8 f')).toBe(`Handle 8
  Type          Event
  Attributes    0x2
  GrantedAccess 0x100003:
         Synch
         QueryState,ModifyState
  HandleCount   2
  PointerCount  3
  Name          <none>`);
  });

  it('keeps to one type', async () => {
    expect(await run({ handles }, '!handle 0 4 file')).toBe(
      'Handle 4\n  Name          \\log.txt\n1 handle of type file',
    );
  });
});

it('|, vertarget and .time tell of the process and its system', async () => {
  const sharedData = Buffer.alloc(16);
  sharedData.writeBigUInt64LE(900_615_000_000n, 8);
  const spec = {
    osVersion: '6.1.7601',
    servicePack: 'Service Pack 1',
    processorCount: 4,
    timestamp: 1_000_000_000,
    misc: { processId: 0x224, times: { created: 999_996_275, user: 61, kernel: 2 }, buildString: '7601.amd64fre' },
    modules: [{ path: 'C:\\app.exe', base: 0x400000 }],
    memory: [{ address: 0x7ffe0000, bytes: sharedData }],
  };
  const times = `Debug session time: Sun Sep  9 01:46:40.000 2001 (UTC + 0:00)
System Uptime: 1 days 1:01:01.500
Process Uptime: 0 days 1:02:05.000
  Kernel time: 0 days 0:00:02.000
  User time: 0 days 0:01:01.000`;
  expect(await run(spec, '|; vertarget; .time')).toBe(`.  0 id: 224 examine name: C:\\app.exe
Windows 7 Version 7601 (Service Pack 1) MP (4 procs) x64
Product: WinNt
Edition build lab: 7601.amd64fre
${times}
${times}`);
});

it('.dumpdebug names the flags and the streams', async () => {
  const spec = { flags: 0x1024, timestamp: 1_000_000_000, rawStreams: [{ type: 0x9999, bytes: Buffer.alloc(4) }] };
  const file = Buffer.from(buildDump(spec));
  const field = (offset: number) => file.readUInt32LE(offset).toString(16).toUpperCase().padStart(8, '0');
  const names = { 3: 'ThreadListStream', 4: 'ModuleListStream', 7: 'SystemInfoStream', 0x9999: '???' };
  const streams = Array.from({ length: file.readUInt32LE(8) }, (_, index) => {
    const entry = file.readUInt32LE(12) + index * 12;
    const type = file.readUInt32LE(entry) as keyof typeof names;
    return `Stream ${index}: type ${names[type]} (${type}), size ${field(entry + 4)}, RVA ${field(entry + 8)}`;
  });
  expect(await run(spec, '.dumpdebug')).toBe(`----- User Mini Dump Analysis

MINIDUMP_HEADER:
Version         A793 (0000)
NumberOfStreams ${streams.length}
DirectoryRva    ${field(12)}
CheckSum        00000000
TimeDateStamp   3B9ACA00
Flags           1024
                0004 MiniDumpWithHandleData
                0020 MiniDumpWithUnloadedModules
                1000 MiniDumpWithThreadInfo

Streams:
${streams.join('\n')}`);
});

it('!error explains each kind of code, whatever system the dump is from', async () => {
  const codes = ['2', '2 1', 'c0000005', 'c0070002', '-0n2147467259', '80070002', 'd0000043', '0n10061', '0n12007'];
  const line = [...codes, '0n91', '800a0009', '0n1223', '0n1058', '12007'].map((code) => `!error ${code}`).join(';');
  expect((await run({ os: 'linux' }, line)).replaceAll('Error code: ', '')).toBe(
    `(Win32) 0x2 (2) - The file was not found. [ERROR_FILE_NOT_FOUND]
(NTSTATUS) 0x2 (2) - Wait 2. [STATUS_WAIT_2]
(NTSTATUS) 0xc0000005 (3221225477) - Access violation. [STATUS_ACCESS_VIOLATION]
(NTSTATUS) 0xc0070002 (3221684226) - The file was not found. [NTSTATUS_FROM_WIN32(ERROR_FILE_NOT_FOUND)]
(HRESULT) 0x80004005 (2147500037) - The operation failed, and gave no reason. [E_FAIL]
(HRESULT) 0x80070002 (2147942402) - The file was not found. [HRESULT_FROM_WIN32(ERROR_FILE_NOT_FOUND)]
(HRESULT) 0xd0000043 (3489660995) - The file is open elsewhere, and is not shared. [HRESULT_FROM_NT(STATUS_SHARING_VIOLATION)]
(Winsock) 0x274d (10061) - The other side refused the connection. [WSAECONNREFUSED]
(WinInet) 0x2ee7 (12007) - The server's name could not be resolved. [ERROR_INTERNET_NAME_NOT_RESOLVED]
(WinHTTP) 0x2ee7 (12007) - The server's name could not be resolved. [ERROR_WINHTTP_NAME_NOT_RESOLVED]
(Visual Basic) 0x5b (91) - An object variable, or that of a With block, is not set. [run-time error 91]
(Visual Basic) 0x800a0009 (2148139017) - A subscript is out of range. [run-time error 9]
(Win32) 0x4c7 (1223) - The user cancelled the operation. [ERROR_CANCELLED]
(Win32) 0x422 (1058) - Service disabled. [ERROR_SERVICE_DISABLED]
0x12007 (73735) - This code is not a known one.
Numbers are hex here. For ERROR_INTERNET_NAME_NOT_RESOLVED, type !error 0n12007`,
  );
});

it.each([
  ['!peb', {}, 'MiniDumpWithProcessThreadData'],
  ['!teb', {}, 'MiniDumpWithProcessThreadData'],
  ['!gle', {}, 'MiniDumpWithProcessThreadData'],
  ['!handle', {}, 'MiniDumpWithHandleData'],
  ['!handle 8', { handles: [{ handle: 4 }] }, 'no handle 8'],
  ['!peb', { os: 'linux' }, '!peb is for Windows'],
  ['|1s', {}, 'A dump holds one'],
  ['.time -h 2', {}, 'does not take -h'],
] as [string, DumpSpec, string][])('%s says why it has no answer', async (line, spec, words) => {
  await expect(run(spec, line)).rejects.toThrow(words);
});

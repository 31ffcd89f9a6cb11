// Bytes, addresses and unwind data are those that llvm-objdump, llvm-readobj and llvm-pdbutil give for the fixtures.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { lineOf, programPath, realCrash } from '../../fixtures/fixtures';
import { buildPdb, lines, procedure, separated } from '../../formats/pdb/build-pdb';
import { debug } from '../../support/dap-client';
import { synthetic } from '../../support/dumps';
import { tempFolder } from '../../support/temp';
import { debugProgram, filesOf, IN_STORE } from './x86-program';

const AT_STORE = lineOf('app.cpp', 'store');
const place = (line: number, file = 'app.cpp') => `[C:\\build\\app\\${file} @ ${line}]`;
const x86 = (...files: string[]) => debugProgram('x86', IN_STORE, files.length > 0 ? filesOf('x86', files) : undefined);
const loose = (hex: string) =>
  debug(synthetic({ cpu: 'x86', memory: [{ address: 0x5000, bytes: Buffer.from(hex, 'hex') }] }));

test('u shows eight instructions from the current one, then carries on', async () => {
  const { ask } = await x86();
  expect(await ask('u')).toEqual([
    `app!store+0x14 ${place(AT_STORE)}:`,
    '00401024 893e            mov     dword ptr [esi],edi',
    '00401026 6a00            push    0',
    '00401028 e8d3ffffff      call    app!touch (00401000)',
    '0040102d 83c404          add     esp,4',
    '00401030 5e              pop     esi',
    '00401031 5f              pop     edi',
    '00401032 5d              pop     ebp',
    '00401033 c3              ret',
  ]);
  expect((await ask('u'))[1]).toBe('00401034 90              nop');
});

test.each(['u 40103f L3', 'u 40103f 401043', 'u app!chainInner-1 l 0n3'])(
  '%s labels the next function',
  async (line) => {
    const { ask } = await x86();
    await ask('.lines -d');
    expect(await ask(line)).toEqual([
      'app+0x103f:',
      '0040103f 90              nop',
      'app!chainInner:',
      '00401040 55              push    ebp',
      '00401041 89e5            mov     ebp,esp',
    ]);
  },
);

test('u writes x64 and ARM64 as WinDbg does', async () => {
  const x64 = await debugProgram('o2', {});
  expect((await x64.ask('u app!chainInner+1 L4')).slice(1)).toEqual([
    '00000001`40001041 4883ec20        sub     rsp,20h',
    '00000001`40001045 89ce            mov     esi,ecx',
    '00000001`40001047 8d5601          lea     edx,[rsi+1]',
    '00000001`4000104a 488b0db71f0000  mov     rcx,qword ptr [app!nowhere (00000001`40003008)]',
  ]);
  const arm64 = await debugProgram('arm64', { cpu: 'arm64' });
  expect((await arm64.ask('u 140001020 L1'))[1]).toBe(
    '00000001`40001020 97fffff8        bl      app!touch (00000001`40001000)',
  );
});

test('u stops where the code is missing and says how to get it, and uu goes on', async () => {
  const { ask } = await x86('app.pdb');
  await expect(ask('u')).rejects.toThrow(/00401024 is not in the dump.*app\.exe.*MiniDumpWithCodeSegs/);
  expect((await ask('uu 401024 L2')).slice(1)).toEqual([
    '00401024 ??              ???',
    '00401025 ??              ???',
  ]);
});

test('ub ends before the address, and carries on backwards', async () => {
  const { ask } = await x86();
  expect(await ask('ub 401056 L3')).toEqual([
    `app!chainInner+0xa ${place(lineOf('app.cpp', 'chainInner'))}:`,
    '0040104a 50              push    eax',
    '0040104b ff3504304000    push    dword ptr [app!nowhere (00403004)]',
    '00401051 e8baffffff      call    app!store (00401010)',
  ]);
  expect((await ask('ub')).at(-1)).toBe('00401047 8d4601          lea     eax,[esi+1]');
});

test('ub marks the starts that no symbol vouches for', async () => {
  expect(await (await loose('5589e56a15c3')).console('ub 5005 L2')).toEqual([
    '00005001 89e5            mov     ebp,esp  (guessed start)',
    '00005003 6a15            push    15h  (guessed start)',
  ]);
});

test('uf shows the whole function, with its lines', async () => {
  const at = lineOf('app.cpp', 'chain');
  expect(await (await x86()).ask('uf app!chain+5')).toEqual([
    `app!chain ${place(at - 1)}:`,
    `   ${at - 1} 00401090 55              push    ebp`,
    `   ${at - 1} 00401091 89e5            mov     ebp,esp`,
    `   ${at} 00401093 6a15            push    15h`,
    `   ${at} 00401095 e8d6ffffff      call    app!chainOuter (00401070)`,
    `   ${at} 0040109a 83c404          add     esp,4`,
    `   ${at + 1} 0040109d c7050030400001000000 mov     dword ptr [app!sink (00403000)],1`,
    `   ${at + 2} 004010a7 5d              pop     ebp`,
    `   ${at + 2} 004010a8 c3              ret`,
  ]);
});

test('uf starts a block after each jump and at each target', async () => {
  const rows = await (await x86()).ask('.lines -d; uf plugin!pluginForEach');
  expect(rows.filter((row) => row.endsWith(':'))).toEqual(
    ['', '+0xd', '+0x20', '+0x33', '+0x35', '+0x37'].map((offset) => `plugin!pluginForEach${offset}:`),
  );
});

test('uf includes the parts that lie apart from the body, which comes first unless /o is given', async () => {
  const symbols = [procedure('f', 0x40, 3), separated(0, 3, 0x40)];
  const pdb = buildPdb({
    compilands: [{ symbols, subsections: [lines(0x40, 3, { 0: [[0, 1]] }), lines(0, 3, { 0: [[0, 9]] })] }],
  });
  const { ask } = await debugProgram('x86', IN_STORE, {
    ...filesOf('x86', ['app.exe']),
    'app.pdb': pdb.read(0, pdb.size),
  });
  const addresses = async (line: string) => (await ask(line)).flatMap((row) => /004010\w\w/.exec(row) ?? []);
  await ask('.reload /i app');
  expect(await addresses('uf 401001')).toEqual(['00401040', '00401041', '00401000', '00401001']);
  expect(await addresses('uf /o app+1040')).toEqual(['00401000', '00401001', '00401040', '00401041']);
});

test('uf /c lists the calls', async () => {
  const { ask } = await x86();
  expect(await ask('uf /c /o store; uf /c plugin!pluginVisit')).toEqual([
    'app!store (00401010)',
    '  app!store+0xc (0040101c):',
    '    call to app!touch (00401000)',
    '  app!store+0x18 (00401028):',
    '    call to app!touch (00401000)',
    'plugin!pluginVisit (10001000)',
    '  plugin!pluginVisit+0x8 (10001008):',
    '    unresolvable call: call dword ptr [ebp+8]',
  ]);
});

test('uf follows the jumps of code that has no symbols, and says so', async () => {
  expect(await (await loose('7402c3ff40c3ff')).console('uf /i 5000')).toEqual([
    '4 instructions scanned',
    '00005000 7402            je      00005004',
    '',
    '00005002 c3              ret',
    '',
    '00005004 40              inc     eax',
    '00005005 c3              ret',
    "(No symbol gives this function's size. This is what jumps lead to from 00005000.)",
  ]);
});

test('uf shows the part of a function that the dump has', async () => {
  const memory = [{ address: 0x401030, bytes: Buffer.from('5e5f5dc3', 'hex') }];
  const { ask, client } = await debugProgram('x86', { ...IN_STORE, memory }, filesOf('x86', ['app.pdb']));
  await expect(ask('uf')).rejects.toThrow('00401010 is not in the dump');
  expect(client.output).toMatch(/00401010 \?\? [^]*00401033 c3 /);
});

test('.fnent shows x86 frame data', async () => {
  expect((await (await x86()).ask('.lines -d; .fnent app!store')).slice(1)).toEqual([
    'Debugger function entry for:',
    '(00401010)   app!store   |  (00401040)   app!chainInner',
    'Exact matches:',
    '    app!store (volatile int *, int)',
    '',
    'OffStart:  00001010',
    'ProcSize:  0x24',
    'Prologue:  0x5',
    'Params:    0n2 (0x8 bytes)',
    'Locals:    0n0 (0x0 bytes)',
    'Registers: 0n0',
    'Program:   $T0 .raSearch = $eip $T0 ^ = $esp $T0 4 + =',
  ]);
});

test('.fnent shows an x64 unwind record, and that a leaf has none', async () => {
  const { ask } = await debugProgram('o2', {});
  expect((await ask('.fnent app!store+6')).slice(3)).toEqual([
    'BeginAddress      = 00000000`00001010',
    'EndAddress        = 00000000`00001031',
    '',
    'Unwind info:',
    '  prolog 6, operations 3',
    '  00: offs 6, UWOP_ALLOC size: 28.',
    '  01: offs 2, UWOP_PUSH_NONVOL reg: rdi.',
    '  02: offs 1, UWOP_PUSH_NONVOL reg: rsi.',
  ]);
  expect(await ask('.fnent app!touch')).toEqual(['No function entry for 00000001`40001000']);
});

test('.fnent shows an ARM64 unwind record', async () => {
  expect((await (await debugProgram('arm64', { cpu: 'arm64' })).ask('.fnent app!store+4')).slice(3)).toEqual([
    'BeginAddress      = 00000000`0000100c',
    'EndAddress        = 00000000`00001038',
    '',
    'Prolog, last instruction first:',
    '  save x30 at [sp, #0x10]',
    '  save x19, x20 at [sp, #-0x20]!',
  ]);
});

test(".fnent falls back on the PDB's frame record", async () => {
  const client = await debug(realCrash('o2', 'chain', { with: ['pdb'], style: 'windows' }));
  expect((await client.console('.fnent')).slice(3)).toEqual([
    "No unwind record was found. The PDB's frame record has:",
    'OffStart:  00001010',
    'ProcSize:  0x21',
    'Frame:     0x28 bytes',
    'Registers: 0x10 bytes',
  ]);
});

test('lsa marks the line of the address, once .srcpath has its folder', async () => {
  const { ask } = await x86();
  await expect(ask('lsa .')).rejects.toThrow(/app\.cpp.*\.srcpath\+/);
  expect(await ask(`.srcpath ${programPath()}`)).toEqual([`Source search path is: ${programPath()}`]);
  expect(await ask(`lsa app!store+14, 0n${AT_STORE - 1}, 3`)).toEqual([
    `    ${AT_STORE - 1}:     touch(value);`,
    `>   ${AT_STORE}:     *target = value;  // at store`,
    `    ${AT_STORE + 1}:     touch(0);`,
  ]);
  const rows = await ask('lsa .');
  expect([rows.length, rows.findIndex((row) => row.startsWith('>'))]).toEqual([20, 4]);
});

test('lsa says when the file is not the one that was built', async () => {
  const edited = tempFolder({ 'app.cpp': `\n${readFileSync(programPath('app.cpp'), 'utf8')}` });
  const { ask } = await debugProgram('x86', IN_STORE, undefined, { sourceFileMap: { 'C:\\build\\app': edited } });
  expect((await ask('lsa'))[0]).toMatch(/^WARNING: .*app\.cpp is not the file that was built/);
});

test.each([
  ['u 401000 L-2', 'ub goes backwards'],
  ['u 401010 401000', 'ends before it starts'],
  ['ub 401010 401020', 'more than the command takes'],
  ['ub 401010 Lffffff', 'at most'],
  ['ub 7000', 'not in the dump'],
  ['uf /q store', 'no option /q'],
  ['lsa 7000', 'No source line'],
])('%s is refused', async (line, words) => {
  await expect((await x86()).ask(line)).rejects.toThrow(words);
});

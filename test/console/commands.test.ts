import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/console/commands';
import { expectedStack, realCrash } from '../fixtures/fixtures';
import { debug } from '../support/dap-client';
import { CONTROL_CHARACTER, ESCAPES_DUMP, synthetic } from '../support/dumps';

const small = () =>
  debug(
    synthetic({
      misc: { processId: 0x1f4 },
      threads: [
        { id: 0x10, teb: 0x3000 },
        { id: 0x2c, teb: 0x5000, name: 'worker', registers: { rax: 0xabc, rbx: 0x1000, r8: 8, rip: 0x400010 } },
      ],
      exception: { threadId: 0x2c },
      modules: [
        { path: 'C:\\game.exe', base: 0x140000000n, size: 0x3000 },
        { path: 'C:\\low.dll', base: 0x400000 },
      ],
      unloadedModules: [{ path: 'old.dll', base: 0x600000 }],
      memory: [{ address: 0x1000, bytes: Buffer.from('Hello, dump\0\x1b\xff', 'latin1') }],
    }),
  );

test('k shows each frame with its line, and no addresses for inlined ones', async () => {
  const [header, ...rows] = await (await debug(realCrash('o2', 'inline'))).console('k');
  const expected = expectedStack('o2', 'inline').map(({ function: name, file, line, inline }, index) => {
    const site = inline ? `(Inline Function) --------\`-------- app!${name}` : `ADDRESS ADDRESS app!${name}+OFFSET`;
    return `0${index} ${site} [C:\\build\\app\\${file} @ ${line}]`;
  });
  const masked = rows.map((row) => row.replace(/\w{8}`\w{8}/g, 'ADDRESS').replace(/\+0x\w+/, '+OFFSET'));
  expect(header).toBe(' # Child-SP          RetAddr           Call Site');
  expect(masked.slice(0, expected.length)).toEqual(expected);
});

test('k takes a count in hex, and says that more follow', async () => {
  const rows = await (await debug(realCrash('o2', 'overflow'))).console('k 10');
  expect(rows.slice(16)).toEqual([expect.stringMatching(/^0f /), '(More frames follow. Give k a larger count.)']);
});

test('~ marks the current thread and the crashed one', async () => {
  const client = await small();
  expect(await client.console('~')).toEqual([
    '   0  Id: 1f4.10 Teb: 00000000`00003000',
    '.  1  Id: 1f4.2c Teb: 00000000`00005000 "worker"',
  ]);
  const [other] = await client.frames({ threadId: 0x10 });
  expect((await client.console('~', other?.id)).map((row) => row[0])).toEqual(['.', '#']);
});

test('lm lists modules by address, then the unloaded ones', async () => {
  expect((await (await small()).console('lm')).map((row) => row.replace(/ +\(.*/, ''))).toEqual([
    'start             end                 module name',
    '00000000`00400000 00000000`00410000   low',
    '00000001`40000000 00000001`40003000   game',
    '',
    'Unloaded modules:',
    '00000000`00600000 00000000`00610000   old.dll',
  ]);
});

test('r shows all registers, or the named ones', async () => {
  const client = await small();
  expect((await client.console('r')).join(' ')).toMatch(/rax=0000000000000abc .*rip=0000000000400010/);
  expect(await client.console('r @rax, r8')).toEqual(['rax=0000000000000abc  r8=0000000000000008']);
});

test("r shows question marks for a caller's lost register, and db refuses it", async () => {
  const client = await debug(realCrash('o2', 'chain'));
  const { id } = await client.frame(1);
  expect(await client.console('r rax', id)).toEqual(['rax=????????????????']);
  await expect(client.console('db @rax', id)).rejects.toThrow('unknown in this frame');
});

test.each(['1000 L12', '@rbx L0n18', '00000000`00001010-10 l 0x12'])('db %s shows ?? where bytes end', async (args) => {
  expect(await (await small()).console(`db ${args}`)).toEqual([
    '00000000`00001000  48 65 6c 6c 6f 2c 20 64-75 6d 70 00 1b ff ?? ??  Hello, dump...??',
    '00000000`00001010  ?? ??                                            ??',
  ]);
});

test('db wraps at the end of the address space', async () => {
  expect((await (await small()).console('db -10 L20'))[1]).toMatch(/^00000000`00000000 /);
});

test('.help has a row for each command', async () => {
  const rows = await (await small()).console('.help');
  expect(rows.map((row) => row.split(' ')[0])).toEqual(COMMANDS.map(({ names }) => names[0]));
});

test.each([
  ['.frob', '.help'],
  ['k zz', 'not a count'],
  ['r rax=1', 'cannot be changed'],
  ['r x0', 'no register'],
  ['db', 'needs an address'],
  ['db nowhere', 'not a number'],
  ['db 0 Lffffffffff', 'not a count'],
])('%s is refused', async (line, words) => {
  await expect((await small()).console(line)).rejects.toThrow(words);
});

test('what earlier commands printed is kept when a later one fails', async () => {
  const client = await small();
  await expect(client.console('r rax; frob')).rejects.toThrow('frob');
  expect(client.output).toContain('rax=0000000000000abc');
});

test("a dump's control characters never reach the console", async () => {
  const client = await debug(synthetic(ESCAPES_DUMP));
  const shown = [...(await client.console('k; ~; lm')), client.output, (await client.event('stopped')).text];
  expect(shown.join('\n')).not.toMatch(CONTROL_CHARACTER);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CommandConsole } from '../../../src/console/console';
import { InputError } from '../../../src/base/errors';
import { Session } from '../../../src/session/session';
import { valuesCrash } from '../../fixtures/values/values';
import { realCrash } from '../../fixtures/fixtures';
import { debug } from '../../support/dap-client';
import { synthetic } from '../../support/dumps';

const hexBytes = (digits: string) => Buffer.from(digits, 'hex');
const small = () =>
  synthetic({
    misc: { processId: 0x1f4 },
    threads: [
      { id: 0x2c, teb: 0x5000, registers: { rax: 0x1122334455667788n, rbx: 0x1000, rsp: 0x9000, rip: 0x400010 } },
    ],
    modules: [
      { path: 'C:\\my-app.exe', base: 0x400000 },
      { path: 'C:\\lib.dll', base: 0x500000 },
      { path: 'C:\\face.dll', base: 0x600000 },
    ],
    memory: [
      { address: 0x1000, bytes: hexBytes('0810000000000000f1f2f3f4f5f6f7f8') },
      { address: 0x5030, bytes: Buffer.from(BigUint64Array.of(0x5000n, 0n, 0n, 0n, 0n, 0n, 0x7000n).buffer) },
      { address: 0x40003c, bytes: hexBytes(`4000000050450000${'00'.repeat(36)}34120000`) },
    ],
  });

const decimalOf = (lines: string[]) => BigInt(/: (-?\d+) =/.exec(lines.at(-1) ?? '')?.[1] ?? 'none');

async function expectValues(launch: Parameters<typeof debug>[0], rows: Record<string, number | bigint>, frame = 0) {
  const client = await debug(launch);
  const id = frame === 0 ? undefined : (await client.frame(frame)).id;
  for (const [text, value] of Object.entries(rows)) {
    expect(decimalOf(await client.console(`? ${text}`, id)), text).toBe(BigInt(value));
  }
}

test('numbers are hex unless they say otherwise', () =>
  expectValues(small(), {
    '10': 16,
    '0n10': 10,
    '0n-10': -10,
    '0X1f': 31,
    '0t17': 15,
    '0y101': 5,
    '4aB3H': 0x4ab3,
    '0x': 0,
    '1`00000002': 0x100000002,
    face: 0xface,
    "'A'": 65,
    "'VUTS'": 0x56555453,
  }));

test('operators bind as in MASM', () =>
  expectValues(small(), {
    '2+3*4': 14,
    '(2+3)*4': 20,
    '10 - 4 - 2': 10,
    '-10/2': -8,
    '7 mod 4 + 9 % 5': 7,
    '1 << 2 + 1': 8,
    '-1 >> 0n60': 15,
    '-10 >>> 2': -4,
    '1 << -1': 0,
    '(1 = 1) + (1 == 2) + (1 != 2) + (1 < 2) + (1 > 2) + (2 <= 2) + (1 >= 2)': 4,
    '1 | 6 ^ 3 & 5': 7,
    '1 or 6 xor 3 AND 5': 7,
    '3 & 1 == 1': 1,
    'not 0 + not(5)': 1,
    'hi 12345678': 0x1234,
    'low(12345678)': 0x5678,
    'by(1008)': 0xf1,
    'wo 1008': 0xf2f1,
    'dwo(poi(@rbx))': 0xf4f3f2f1,
    'qwo(1000)+1': 0x1009,
    '@@c++(10 * (1 + 1)) + @@(10) + @@masm(10)': 46,
  }));

test('registers, pseudo-registers and modules have their values', () =>
  expectValues(small(), {
    'rbx+@RBX': 0x2000,
    eax: 0x55667788,
    '@ah': 0x77,
    'rbx!=1': 1,
    '.+1': 0x400011,
    $ip: 0x400010,
    '@$csp': 0x9000,
    $retreg: 0x1122334455667788n,
    '$teb + $thread': 0xa000,
    '$peb + $proc': 0xe000,
    'gs:[30]': 0x5030,
    'poi(GS:60) + 1': 0x7001,
    $tid: 0x2c,
    $tpid: 0x1f4,
    $ptrsize: 8,
    $pagesize: 0x1000,
    $exentry: 0x401234,
    '$exp+1': 0x401235,
    $t19: 0,
    'my_app+10': 0x400010,
    'LIB-1': 0x4fffff,
    '!face': 0x600000,
    'face!': 0x600000,
  }));

test('a segment whose base is not recorded is refused', async () => {
  await expect((await debug(small())).console('dd fs:[0]')).rejects.toThrow('where the segment fs starts');
});

test('a symbol stands for its address', () =>
  expectValues(valuesCrash('o0'), {
    'dwo(values!g_array+4)': 20,
    'dwo(g_array + 4*4)': 50,
    'dwo(!g_array)': 10,
    'dwo(values!outer::inner::depth)': 2,
    'dwo(@!"values!Widget::count")': 3,
    'dwo(Widget__count)': 3,
    'by(poi(g_narrow))': 'h'.charCodeAt(0),
    'dwo(stored)': 43,
    'dwo($!doubled)': 86,
    '@@(stored) + @@(g_array[1])': 63,
    '@@(g_array) == g_array': 1,
  }));

test("$ra is where the frame's caller goes on", async () => {
  const client = await debug(realCrash('o0', 'chain'));
  const { instructionPointerReference } = await client.frame(1);
  expect(decimalOf(await client.console('? $ra'))).toBe(BigInt(instructionPointerReference ?? 0));
});

test("a caller's lost register is refused", async () => {
  const client = await debug(realCrash('o2', 'chain'));
  await expect(client.console('db @rax', (await client.frame(1)).id)).rejects.toThrow('unknown in this frame');
});

test('each way to write a range gives the same memory', async () => {
  const client = await debug(small());
  const ranges = ['1008 L2', '1008 l 2', '1008L2', '1008 L?2', '1010 L-2', 'rbx+8 rbx+c', '1008, 100f', '1008 L(1+1)'];
  for (const range of [...ranges, 'poi(1000) Lby(1000)/4']) {
    expect(await client.console(`dd ${range}`), range).toEqual(['00000000`00001008  f4f3f2f1 f8f7f6f5']);
  }
  expect(await client.console('dw lib-2 lib')).toEqual(['00000000`004ffffe  ???? ????']);
});

test('a faulty expression or range says what is wrong', async () => {
  const client = await debug(small());
  const faults = {
    '? poi(2000)': /00000000`00002000 is not in the dump.*MiniDumpWithFullMemory/,
    '? 1/0': 'divides by zero',
    '? (1': 'Expected ")"',
    '? 1 +': 'at the end',
    '? 1 2': '"2" is more',
    '? nowhere': 'not a number',
    '? lib!nothing': 'lib!nothing is not known',
    '? @x0': 'no register',
    '? @xmm0': 'r xmm0',
    '? $p': 'does not tell',
    '? 10000000000000000': 'more than 64 bits',
    '? `a.cpp:3`': 'source line',
    [`? ${'('.repeat(5000)}`]: 'too deeply',
    'dd 1000 20': 'write L20',
    'db 0 Lffffffffff': 'L?ffffffffff',
  };
  for (const [line, words] of Object.entries(faults)) await expect(client.console(line), line).rejects.toThrow(words);
});

test('any text gives a value or an InputError', async () => {
  const session = await Session.open(small());
  const commands = new CommandConsole(session);
  const terminal = { print: () => undefined, clear: () => undefined, signal: undefined };
  const pieces = '1 0n 0x ff ` ( ) [ @@( @! @ $ $! ! :: < > >> - * / poi not rax lib L \' " . , __proto__'.split(' ');
  await fc
    .assert(
      fc.asyncProperty(fc.array(fc.constantFrom(' ', ...pieces), { minLength: 1 }), async (parts) => {
        await commands
          .enter(`? ${parts.join('')}`, terminal)
          .catch((error) => expect(error).toBeInstanceOf(InputError));
      }),
    )
    .finally(() => session.close());
});

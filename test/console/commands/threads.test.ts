import { expect, test } from 'vitest';
import { realCrash } from '../../fixtures/fixtures';
import { debug } from '../../support/dap-client';
import { CONTROL_CHARACTER, ESCAPES_DUMP, synthetic } from '../../support/dumps';

const DUMPED_AT = Date.UTC(2003, 5, 8, 17, 58, 42) / 1000;
const TICKS = 10_000_000n;
const createdBefore = (seconds: number) => BigInt(DUMPED_AT - seconds + 11_644_473_600) * TICKS;
const stack = (address: number) => ({ address, bytes: Buffer.alloc(16) });

const three = () =>
  debug(
    synthetic({
      cpu: 'x86',
      timestamp: DUMPED_AT,
      misc: { processId: 0x1f4 },
      modules: [
        { path: 'C:\\game.exe', base: 0x400000 },
        { path: 'C:\\net.dll', base: 0x500000 },
      ],
      threads: [
        {
          id: 0x10,
          teb: 0x3000,
          suspendCount: 1,
          registers: { eax: 1, eip: 0x500010 },
          stack: stack(0x8000),
          times: { created: createdBefore(90_000), user: 930_000, kernel: 61n * TICKS },
        },
        {
          id: 0x2c,
          teb: 0x5000,
          name: 'worker',
          registers: { eax: 2, eip: 0x400020 },
          stack: stack(0x9000),
          times: { created: createdBefore(2), user: 21_090_000, kernel: 1_310_000 },
        },
        { id: 0x30, registers: { eax: 3, eip: 0x500010 }, stack: stack(0xa000), times: {} },
      ],
      exception: { threadId: 0x2c },
    }),
  );

const FIRST = '  0  Id: 1f4.10 Suspend: 1 Teb: 00003000 Unfrozen';
const CRASHED = '  1  Id: 1f4.2c Suspend: 0 Teb: 00005000 Unfrozen "worker"';
const LAST = '  2  Id: 1f4.30 Suspend: 0 Teb: ???????? Unfrozen';

test.each([
  [
    '~',
    `
 ${FIRST}
.${CRASHED}
 ${LAST}`,
  ],
  [
    '~0s; ~.; ~#; ~2; r eax',
    `
.${FIRST}
net+0x10:
00500010 ??              ???
.${FIRST}
#${CRASHED}
 ${LAST}
eax=00000001`,
  ],
  [
    '~~[30]s; ~s',
    `
.${LAST}
net+0x10:
00500010 ??              ???
.${LAST}
net+0x10:
00500010 ??              ???`,
  ],
  [
    '~*kc',
    `

 ${FIRST}
 # Call Site
00 net+0x10

.${CRASHED}
 # Call Site
00 game+0x20

 ${LAST}
 # Call Site
00 net+0x10`,
  ],
  [
    '~0 r eax; ~[1+1]r eax; r eax',
    `
eax=00000001
eax=00000003
eax=00000002`,
  ],
  [
    '~*e r eax; r $teb',
    `
eax=00000001
$teb=00003000
eax=00000002
$teb=00005000
eax=00000003
Thread 2: The dump does not tell the value of $teb.`,
  ],
  [
    '.ttime',
    `
Created: Sun Jun  8 17:58:40.000 2003 (UTC + 0:00)
Kernel:  0 days 0:00:00.131
User:    0 days 0:00:02.109`,
  ],
  [
    '!runaway 7',
    `
 User Mode Time
  Thread       Time
    1:2c       0 days 0:00:02.109
    0:10       0 days 0:00:00.093
    2:30       0 days 0:00:00.000
 Kernel Mode Time
  Thread       Time
    0:10       0 days 0:01:01.000
    1:2c       0 days 0:00:00.131
    2:30       0 days 0:00:00.000
 Elapsed Time
  Thread       Time
    0:10       1 days 1:00:00.000
    1:2c       0 days 0:00:02.000
    2:30       not in the dump`,
  ],
  [
    '!uniqstack',
    `
Processing 3 threads, please wait

 ${FIRST}
 # ChildEBP RetAddr
00 ???????? ???????? net+0x10

.${CRASHED}
 # ChildEBP RetAddr
00 ???????? ???????? game+0x20

Total threads: 3
Duplicate callstacks: 1 (windbg thread #s follow):
2`,
  ],
  [
    '!uniqstack -b -n',
    `
Processing 3 threads, please wait

 ${FIRST}
 # ChildEBP RetAddr  Args to Child
00 ???????? ???????? ???????? ???????? ???????? net+0x10

.${CRASHED}
 # ChildEBP RetAddr  Args to Child
00 ???????? ???????? ???????? ???????? ???????? game+0x20

Total threads: 3
Duplicate callstacks: 1 (windbg thread #s follow):
2`,
  ],
  [
    '!findstack net 2',
    `
Thread 000, 1 frame(s) match
 # ChildEBP RetAddr
00 ???????? ???????? net+0x10

Thread 002, 1 frame(s) match
 # ChildEBP RetAddr
00 ???????? ???????? net+0x10`,
  ],
  [
    '!findstack game; !uext.findstack net 0; !findstack other',
    `
Thread 001, 1 frame(s) match
        * 00 ???????? ???????? game+0x20

Thread 000, 1 frame(s) match
Thread 002, 1 frame(s) match
No stack holds other.`,
  ],
])('%s', async (line, text) => {
  expect(await (await three()).console(line)).toEqual(text.split('\n').slice(1));
});

test('.frame holds for the rest of ~e, and the console then stands where it stood', async () => {
  const client = await debug(realCrash('o0', 'chain'));
  expect((await client.console('~#e .frame 1; value')).at(-1)).toBe('42');
  expect(await client.console('value')).toEqual(['43']);
});

test('!findstack finds a function by the start of its name', async () => {
  const client = await debug(realCrash('o0', 'chain'));
  expect(await client.console('!findstack app!chain 0; !findstack chainOuter 0')).toEqual([
    'Thread 000, 3 frame(s) match',
    'Thread 000, 1 frame(s) match',
  ]);
});

test.each(['p', 'v'])('!uniqstack -%s shows a stack as k does with that letter', async (letter) => {
  const client = await debug(realCrash('o0', 'chain'));
  const unique = (await client.console(`!uniqstack -${letter}`)).join('\n');
  expect(unique).toContain((await client.console(`k${letter}`)).join('\n'));
});

test('a tilde before a name is C++', async () => {
  expect(await (await debug(realCrash('o0', 'chain'))).console('~value')).toEqual(['-44']);
});

test.each([
  ['~9s', 'no thread 9'],
  ['~~[99]s', 'no thread with the id 99'],
  ['~*s', 'Only one thread'],
  ['~0f', 'live process'],
  ['~0 lm', '~0e lm'],
  ['!uniqstack -x', 'no option -x'],
  ['!findstack', 'needs a module'],
  ['!runaway 0', 'no time'],
])('%s is refused', async (line, reason) => {
  await expect((await three()).console(line)).rejects.toThrow(reason);
});

test.each(['.ttime', '!runaway'])('%s names the option that keeps the times', async (line) => {
  await expect((await debug(synthetic({}))).console(line)).rejects.toThrow('MiniDumpWithThreadInfo');
});

test("a dump's control characters never reach the console", async () => {
  const client = await debug(synthetic(ESCAPES_DUMP));
  expect([...(await client.console('k; ~; r; .exr -1')), client.output].join('\n')).not.toMatch(CONTROL_CHARACTER);
});

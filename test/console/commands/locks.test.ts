import { expect, test } from 'vitest';
import { realHang } from '../../fixtures/hangs/hangs';
import { windowsLocks } from '../../fixtures/hangs/windows-locks';
import { debug } from '../../support/dap-client';

const listed = () => debug(windowsLocks({ cpu: 'x86', sections: [{}, { owner: 4, waiters: 2 }], threads: [0, 0, 0] }));

const textOf = async (client: Awaited<ReturnType<typeof debug>>, line: string) =>
  (await client.console(line)).join('\n');

const HELD = `-----------------------------------------
Critical section   = 0x00500100
DebugInfo          = 0x00600100
LOCKED
LockCount          = 0x2
WaiterWoken        = No
OwningThread       = 0x00000004
RecursionCount     = 0x1
LockSemaphore      = 0x0
SpinCount          = 0x00000000`;

test("!locks follows the system's list from the loader lock", async () => {
  const client = await listed();
  expect(await textOf(client, '!locks')).toBe(`CritSec at 00500100
WaiterWoken        No
LockCount          2
RecursionCount     1
OwningThread       4
EntryCount         0
ContentionCount    2
*** Locked

Scanned 2 critical sections`);
  expect(await textOf(client, '!locks -v')).toContain('CritSec at 00500000\nLockCount          NOT LOCKED\n');
});

test("!locks finds the program's globals and what threads wait for, and says that there may be more", async () => {
  const text = await textOf(await debug(realHang('three')), '!locks');
  expect(text.match(/^CritSec .*at/gm)).toEqual([
    'CritSec at',
    'CritSec hangs!accounts at',
    'CritSec hangs!journal at',
  ]);
  expect(text).toContain("Scanned 3 critical sections\nThe system's list of them is not in the dump");
});

test('!cs shows one section, or those that are held', async () => {
  const client = await listed();
  expect(await textOf(client, '!cs 500100')).toBe(HELD);
  expect(await textOf(client, '!cs -l')).toBe(`${HELD}\nScanned 2 critical sections`);
  expect(await textOf(client, '!cs')).toContain('DebugInfo          = 0x00600000\nNOT LOCKED\n');
});

test.each([
  ['!cs 900', /not in the dump.*MiniDumpWithFullMemory/s],
  ['!cs 800000', /no sound critical section/],
  ['!cs -t', /no option -t/],
  ['!locks -o', /no option -o/],
])('%s is refused', async (line, reason) => {
  await expect((await listed()).console(line)).rejects.toThrow(reason);
});

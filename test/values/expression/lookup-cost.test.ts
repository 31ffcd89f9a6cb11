import { expect, it, onTestFinished, vi } from 'vitest';
import { Session } from '../../../src/session/session';
import { summaryOf } from '../../../src/values/display/summary';
import { enumeratorFinder, MOST_SCANNED_RECORDS } from '../../../src/symbols/pdb/types/enumerators';
import { programCrash } from '../../fixtures/values/values';

async function open() {
  const session = await Session.open(programCrash('layouts', 'vs2022'));
  onTestFinished(() => session.close());
  const scope = await session.values.scopeOf(session.stoppedThread, 0);
  return { scope, process: scope.process, scans: vi.spyOn(scope.process.debugInfoOf(scope.module), 'enumerator') };
}

it("shows the standard types without a scan, and without other modules' symbols", async () => {
  const { scope, process, scans } = await open();
  const asked = vi.spyOn(process, 'debugInfoOf');
  for (const { value } of scope.blocks().flat()) summaryOf(value, {}, process);
  expect(scans.mock.calls.filter(([name]) => !name.includes('::'))).toEqual([]);
  expect(new Set(asked.mock.calls.map(([module]) => module.name))).toEqual(new Set([scope.module.name]));
});

it.each([
  [MOST_SCANNED_RECORDS, 1],
  [MOST_SCANNED_RECORDS + 1, 0],
])('scans %i type records for unknown names %i times', (count, times) => {
  const stream = { firstIndex: 0x1000, endIndex: 0x1000 + count, scan: vi.fn(() => []) };
  const find = enumeratorFinder(stream, { named: () => undefined }, (_, read) => read());
  expect([find('unknown'), find('ns::other')]).toEqual([undefined, undefined]);
  expect(stream.scan).toHaveBeenCalledTimes(times);
});

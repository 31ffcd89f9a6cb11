import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { describeException } from '../../src/target/exception-description';
import { open } from './open';

const openScenario = (name: string) =>
  open(gunzipSync(readFileSync(new URL(`../fixtures/programs/o0/${name}.dmp.gz`, import.meta.url))));

it("stops a real dump inside the program, on its thread's stack", () => {
  const target = openScenario('chain');
  const { context, thread, address } = target.exception!;
  expect(describeException(target)?.summary).toMatch(/^Access violation writing/);
  expect([target.moduleAt(address)?.fileName, context?.get('rip')]).toEqual(['app.exe', address]);
  expect(thread).toBe(target.mainThread);
  expect(target.memory.dumpedRangeAt(context!.get('rsp')!)?.end).toBeGreaterThanOrEqual(thread.stack!.end);
  expect(target.warnings).toEqual([]);
});

it('tells a crashed worker from the main thread', () => {
  const { exception, mainThread } = openScenario('threads');
  expect(exception?.thread.id).not.toBe(mainThread.id);
});

import { createRequire } from 'node:module';
import { expect, onTestFinished, test } from 'vitest';
import type * as Package from '../../src/session/index';
import { Session } from '../../src/session/session';
import { Stack } from '../../src/session/stack';
import { realCrash } from '../fixtures/fixtures';
import { fileWith } from '../support/dumps';

test("the package's export opens a dump and names its frames", async () => {
  const built: typeof Package = createRequire(import.meta.url)('crash-dump-debugger');
  const session = await built.Session.open(realCrash('o2', 'chain'));
  onTestFinished(() => session.close());
  const frames = await session.stackOf(session.stoppedThread).frames(2);
  expect(frames.map(built.frameName)).toEqual(['app!store', 'app!chainInner']);
  await expect(built.Session.open({ dumpPath: fileWith('') })).rejects.toThrow(built.InputError);
});

test('walks a stack no further than it is asked to', async () => {
  const session = await Session.open(realCrash('o2', 'overflow'));
  onTestFinished(() => session.close());
  const stack = session.stackOf(session.stoppedThread);
  await stack.frames(5);
  expect([stack.known.length, stack.end]).toEqual([5, undefined]);
});

test('a walk that threw fails again, and keeps its frames', async () => {
  const session = await Session.open(realCrash('o2', 'chain'));
  onTestFinished(() => session.close());
  const top = await session.stackOf(session.stoppedThread).frames(1);
  function* walk() {
    yield* top.map(({ physical }) => physical);
    throw new Error('unreadable');
  }
  const stack = new Stack(session.stoppedThread, { walk, expand: () => top, finishLoading: async () => false });
  await expect(stack.frames()).rejects.toThrow('unreadable');
  await expect(stack.frames()).rejects.toThrow('unreadable');
  expect(await stack.frames(1)).toHaveLength(1);
});

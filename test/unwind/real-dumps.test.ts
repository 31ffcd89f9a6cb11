import { describe, expect, onTestFinished, test } from 'vitest';
import { Session } from '../../src/session/session';
import type { StackFrame } from '../../src/session/stack';
import { expectedStack, markedFrame, realCrash, RUN_BUILDS, SCENARIOS } from '../fixtures/fixtures';

async function open(...crash: Parameters<typeof realCrash>) {
  const session = await Session.open({ dumpPath: realCrash(...crash).dumpPath });
  onTestFinished(() => session.close());
  return session;
}

async function framesOf(...crash: Parameters<typeof realCrash>) {
  const session = await open(...crash);
  return session.stackOf(session.stoppedThread).frames();
}

/** From the first frame with a line to the last, so that a stray frame between them shows. */
const ownPart = (frames: readonly StackFrame[]) =>
  frames.slice(
    frames.findIndex(({ line }) => line),
    frames.findLastIndex(({ line }) => line) + 1,
  );
const row = (frame: StackFrame) => `${frame.functionName}:${frame.line?.line}${frame.inlineDepth > 0 ? ' inline' : ''}`;
const expectedRow = (frame: ReturnType<typeof markedFrame>) =>
  `${frame.function}:${frame.line}${frame.inline ? ' inline' : ''}`;
const physical = (frames: readonly StackFrame[]) =>
  frames.filter(({ inlineDepth, location }) => inlineDepth === 0 && /app|plugin/.test(location.module?.name ?? ''));
const place = ({ physical: { pc, sp, guessed } }: StackFrame) => `${pc} ${sp} ${guessed}`;

describe.each(RUN_BUILDS)('%s', (build) => {
  test.each(SCENARIOS)('%s has the same frames from the binary, the PDB or both', async (scenario) => {
    const both = await framesOf(build, scenario);
    const pdb = await framesOf(build, scenario, { with: ['pdb', 'dll-pdb'], style: 'windows' });
    const binary = await framesOf(build, scenario, { with: ['exe', 'dll'] });
    // A waiting thread is reached through system code, of which nothing is known.
    const guessed = scenario === 'no-exception';
    for (const frames of [both, pdb].map(ownPart)) {
      expect(frames.map(row)).toEqual(expectedStack(build, scenario).map(expectedRow));
      expect(new Set(frames.map((frame) => frame.physical.guessed))).toEqual(new Set([guessed]));
    }
    const truth = physical(both);
    expect(physical(binary).map(place)).toEqual(truth.map(place));
    expect(physical(pdb).map(place)).toEqual(truth.map(place));
    const differing = physical(pdb).flatMap((frame, index) =>
      [...frame.physical.registers].filter(([name, value]) => truth[index]?.physical.registers.get(name) !== value),
    );
    expect(differing).toEqual([]);
  });

  test('walks past a DLL that has no files, and marks what follows as guessed', async () => {
    const frames = ownPart(await framesOf(build, 'callback', { with: ['pdb'], style: 'windows' }));
    expect(frames.filter(({ line }) => line).map((frame) => [row(frame), frame.physical.guessed])).toEqual(
      ['store', 'onItem', 'callback', 'main'].map((name, index) => [expectedRow(markedFrame(name)), index > 1]),
    );
  });

  test('finds where the other threads wait, from the PDB alone', async () => {
    const session = await open(build, 'threads', { with: ['pdb'], style: 'windows' });
    const stacks = await Promise.all(session.target.threads.map((thread) => session.stackOf(thread).frames()));
    const expected = [['threads', 'main'], ['waitingWorker'], ['sleepingWorker'], ['store', 'crashingWorker']];
    expect(stacks.map((frames) => ownPart(frames).map(row)).sort()).toEqual(
      expected.map((names) => names.map(markedFrame).map(expectedRow)).sort(),
    );
  });
});

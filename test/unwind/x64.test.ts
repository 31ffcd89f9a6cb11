import { describe, expect, test } from 'vitest';
import { inside, STACK, SYSTEM, walk, type FunctionSpec, type Scene } from './walker';

const PLAIN = { layout: {} };
const HEAP = 0x1234567890;

const crashIn = (first: FunctionSpec, stack: Scene['stack'], rest: Partial<Scene> = {}) =>
  walk({ cpu: 'x64', functions: [first, PLAIN, PLAIN], registers: { rip: inside(0) }, stack, ...rest });

describe("MSVC's frame records", () => {
  test.each([0, 16, 32, 48])('lead past a frame size that is %i bytes short', (short) => {
    const { shown, frames } = crashIn(PLAIN, { 0x18: inside(2), [0x28 + short]: inside(1) });
    expect(shown).toEqual(['f0', 'f1']);
    expect(frames[1]?.sp).toBe(BigInt(STACK + 0x30 + short));
  });

  test.each([
    ['the first parameter', 0x50],
    ['a parameter behind a hidden return pointer', 0x58],
  ])('take the return address from the home of %s, not a stale one below it', (_, offset) => {
    const layout = { firstParameter: { base: 'sp', offset } } as const;
    expect(crashIn({ layout }, { 0x28: inside(2), 0x48: inside(1) }).shown).toEqual(['f0', 'f1']);
  });

  test("are not misled when the first home on record is a later parameter's", () => {
    const layout = { firstParameter: { base: 'sp', offset: 0x40 } } as const;
    expect(crashIn({ layout }, { 0x28: inside(1), 0x38: HEAP }).shown).toEqual(['f0', 'f1']);
  });

  test('follow RBP through the frames of a debug build', () => {
    const firstParameter = { base: 'fp', offset: 0xe0 } as const;
    const debug: FunctionSpec = {
      layout: { optimized: false, frameBytes: 0xc8, localBase: 'fp', parameterBase: 'fp', firstParameter },
    };
    const { shown, frames } = walk({
      cpu: 'x64',
      functions: [debug, debug, PLAIN, PLAIN],
      registers: { rip: inside(0), rbp: STACK + 0x20, rbx: 7 },
      stack: { 0xd8: inside(3), 0xf0: STACK + 0x120, 0xf8: inside(1), 0x1d8: inside(3), 0x1f8: inside(2) },
    });
    expect(shown).toEqual(['f0', 'f1', 'f2']);
    expect(frames[1]?.registers.get('rbp')).toBe(BigInt(STACK + 0x120));
    expect(frames[1]?.registers.has('rbx')).toBe(false);
  });

  test('find the RBP of a function that calls alloca among the registers that its callee saved', () => {
    const firstParameter = { base: 'fp', offset: 0x20 } as const;
    const dynamic: FunctionSpec = { layout: { hasAlloca: true, localBase: 'fp', parameterBase: 'fp', firstParameter } };
    const stack = { 0x28: STACK + 0x200, 0x38: inside(1), 0x108: inside(3), 0x138: SYSTEM + 0x1235, 0x218: inside(2) };
    expect(crashIn(PLAIN, stack, { functions: [PLAIN, dynamic, PLAIN, PLAIN] }).shown).toEqual(['f0', 'f1', 'f2']);
  });

  test('hold no frame before the prolog has made it', () => {
    const registers = { rip: inside(0, 2), rsp: STACK + 8 };
    expect(crashIn(PLAIN, { 0x18: inside(1) }, { registers }).shown).toEqual(['f0', 'f1']);
  });
});

describe('a damaged stack', () => {
  test.each([0, 0x5550000])('names the caller of the bad pointer %i', (rip) => {
    const rest = { registers: { rip, rsp: STACK + 8 }, exception: { parameters: [8, rip] } };
    expect(crashIn(PLAIN, { 8: inside(0), 0x38: inside(1) }, rest).shown).toEqual([rip.toString(16), 'f0', 'f1']);
  });

  test('only guesses past a smashed return address', () => {
    expect(crashIn(PLAIN, { 0x28: 0x4141414141414141n, 0x108: inside(1), 0x138: SYSTEM + 0x1235 }).shown).toEqual([
      'f0',
      'f1?',
      '701235?',
    ]);
  });

  test('keeps a frame in an unloaded module', () => {
    const unloadedModules = [{ path: 'gone.dll', base: 0x900000 }];
    expect(crashIn(PLAIN, { 0x28: 0x901235 }, { unloadedModules }).shown).toEqual(['f0', '901235']);
  });

  test('says that its memory is missing', () => {
    expect(crashIn(PLAIN, Buffer.alloc(0))).toMatchObject({ shown: ['f0'], end: 'no stack memory' });
  });

  test('says that its registers are missing', () => {
    expect(crashIn(PLAIN, {}, { registers: { contextFlags: 0x100002 } })).toMatchObject({ end: 'no registers' });
  });
});

test('a scan passes over a stale return address from which no chain goes on', () => {
  const stack = { 0x18: inside(2), 0x108: inside(1), 0x138: SYSTEM + 0x1235 };
  const { shown } = crashIn(PLAIN, stack, { registers: { rip: SYSTEM + 0x2001 } });
  expect(shown).toEqual(['702001', 'f1?', '701235?']);
});

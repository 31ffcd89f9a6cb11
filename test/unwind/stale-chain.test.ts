import { describe, expect, it } from 'vitest';
import { inside, STACK, SYSTEM, walk, type FunctionSpec, type Scene } from './walker';

/** System code stopped above f1. Its frame holds a return address into f0, whose own frame ends at f1's slot. */
function shownFor(functions: FunctionSpec[], more: Partial<Scene> = {}, words = {}) {
  const stack = { 0x18: inside(0), 0x48: inside(1), 0x78: SYSTEM + 0x2001, ...words };
  return walk({ cpu: 'x64', functions, registers: { rip: SYSTEM + 0x1001, rsp: STACK }, stack, ...more }).shown.slice(
    1,
    3,
  );
}

const WITH_BOTH = ['f0?', 'f1?'];
const WITHOUT_STALE = ['f1?', '702001?'];

describe('a chain that joins the live stack', () => {
  it.each([
    [0x30, WITH_BOTH],
    [0x58, WITH_BOTH],
    [0x70, WITHOUT_STALE],
  ])('is stale if the thrown object, at %i, lies above its frame', (offset, expected) => {
    const exception = { code: 0xe06d7363, parameters: [0x19930520, STACK + offset, 0, 0] };
    expect(shownFor([{ layout: {} }, { layout: {} }], { exception })).toEqual(expected);
  });

  it.each([
    [STACK + 0x70, WITH_BOTH],
    [0x1234, WITHOUT_STALE],
  ])("is stale if the RBP that it saved, %i, is not its caller's", (rbp, expected) => {
    const firstParameter = { base: 'fp', offset: 0x10 } as const;
    const layout = { optimized: false, localBase: 'fp', parameterBase: 'fp', firstParameter } as const;
    expect(shownFor([{ layout }, { layout }], {}, { 0x40: rbp })).toEqual(expected);
  });

  it.each([
    [2, false, WITH_BOTH],
    [3, false, WITHOUT_STALE],
    [3, true, WITH_BOTH],
  ])(
    'is stale if its caller passed other arguments than it takes (%i; optimized: %s)',
    (passed, optimized, expected) => {
      const callee = { optimized, parameterCount: () => 2 };
      const caller = { optimized, argumentCountOfCall: (end: number) => (end === 0x44 ? passed : undefined) };
      expect(shownFor([{ layout: callee }, { layout: caller }])).toEqual(expected);
    },
  );
});

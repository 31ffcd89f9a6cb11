import { describe, expect, it } from 'vitest';
import { sameFrameIndex } from '../../src/extension/same-frame';

const stack = (...rows) =>
  rows.map((row) => row.split('@')).map(([name, address]) => ({ name, instructionPointerReference: address }));

describe('a selected frame, once symbols have arrived', () => {
  it('is the function that held its address, not one inlined there', () => {
    const after = stack('[inline] a@1', 'b@1', '[inline] c@2', 'd@2');
    expect(sameFrameIndex(stack('app+1@1', 'app+2@2'), 1, after)).toBe(3);
  });

  it('is the same inlined frame', () => {
    expect(sameFrameIndex(stack('x@1', '[inline] c@2', 'd@2'), 1, stack('x@1', 'y@3', '[inline] c@2', 'd@2'))).toBe(2);
  });

  it('is at the same depth of a recursion', () => {
    expect(sameFrameIndex(stack('x@1', 'app+2@2', 'app+2@2'), 2, stack('x@1', 'y@3', 'r@2', 'r@2'))).toBe(3);
  });

  it('is gone if it was a wrong guess', () => {
    expect(sameFrameIndex(stack('x@1', 'guess@2'), 1, stack('x@1', 'y@3'))).toBeUndefined();
  });
});

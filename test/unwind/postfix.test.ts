import fc from 'fast-check';
import { expect, test } from 'vitest';
import { evaluatePostfix, runPostfix, type PostfixScope } from '../../src/unwind/postfix';

const scope: PostfixScope = {
  bits: 32,
  valueOf: (name) => (name === '$esp' ? 100n : undefined),
  read: (address) => (address === 104n ? 7n : undefined),
};

test.each([
  ['$esp 4 + ^', 7n],
  ['$esp -4 +', 96n],
  ['$esp 16 @', 96n],
  ['7 2 / 5 * 4 %', 3n],
  ['0 1 -', 0xffffffffn],
  ...['1 0 /', '$esp ^', '$ebx 1 +', '1 +', '1 2', ''].map((text) => [text, undefined] as [string, undefined]),
])('"%s" is %s', (text, value) => {
  expect(evaluatePostfix(text, scope)).toBe(value);
});

test('a program sees its own assignments, and an unknown value costs only its own', () => {
  expect(Object.fromEntries(runPostfix('$T0 $esp 4 + =$ebx $T1 = $eip $T0 ^ =', scope) ?? [])).toStrictEqual({
    $T0: 104n,
    $ebx: undefined,
    $eip: 7n,
  });
});

test('any tokens give a word or nothing', () => {
  const token = fc.constantFrom(...'+ - * / % @ ^ = 0 -1 4 99999999999999999999 $esp $T0'.split(' '));
  fc.assert(
    fc.property(fc.array(token, { maxLength: 7 }), (tokens) => {
      const value = evaluatePostfix(tokens.join(' '), scope) ?? 0n;
      expect(BigInt.asUintN(32, value)).toBe(value);
    }),
  );
});

import { expect, test } from 'vitest';
import { nameLength } from '../../../src/console/masm/names';

test.each([
  ['app!Box<Pair<int, 2> >::~Box', '+4'],
  ['app!_start@8', ' L2'],
  ['app!?f@@YAXXZ', ''],
  ['main::<lambda_1>::run', ')'],
  ['a', '<b'],
  ['a', '<<2>>1'],
  ['a', '!=b'],
])('the name %s ends before "%s"', (name, rest) => {
  expect(nameLength(name + rest)).toBe(name.length);
});

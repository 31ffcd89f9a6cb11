import fc from 'fast-check';
import { expect, it } from 'vitest';
import { hoverExpression } from '../../../src/extension/values/hover-expression';

const at = (marked: string) => hoverExpression(marked.replace('‸', ''), marked.indexOf('‸'))?.text;

it.each([
  ['x = a->b.c[i].‸d + 1;', 'a->b.c[i].d'],
  ['x = a->‸b.c[i].d;', 'a->b'],
  ['x = a->b.c[‸i].d;', 'i'],
  ['f(m[i + 1][j.k].‸v);', 'm[i + 1][j.k].v'],
  ['return ns::in::‸x;', 'ns::in::x'],
  ['return ::‸x;', '::x'],
  ['n = Box<Box<int>>::‸count;', 'Box<Box<int>>::count'],
  ['this->‸y = 1;', 'this->y'],
  ['‸this->y = 1;', 'this'],
  ['return (*p).‸x;', '(*p).x'],
  ['static_cast<Big*>(p)->‸x++;', 'static_cast<Big*>(p)->x'],
  ['a /* why */\n  .‸b;', 'a .b'],
  ['std::vector<int> ‸all(3);', 'all'],
  ["n = 1'000 + ‸größe;", 'größe'],
  ['s = "\\"//" + ‸t;', 't'],
])('takes from %j the expression %s', (source, expression) => {
  expect(at(source)).toBe(expression);
});

it.each([
  'a.‸size();',
  'get().‸x;',
  'get<0>(t).‸x;',
  'a[next()].‸x;',
  'a[i++].‸x;',
  '‸ns::x;',
  're‸turn x;',
  'n = 0x‸ff;',
  'P p = {.‸x = 1};',
  '// ‸x',
  '/*\n‸x\n*/',
  's = "a ‸x";',
  's = R"-(\n)" ‸x)-";',
  '#include <‸vector>',
])('takes nothing from %j', (source) => {
  expect(at(source)).toBeUndefined();
});

it('ends on any source', () => {
  const piece = fc.constantFrom(...'a . -> :: < > ( ) [ ] " /* ; *'.split(' '));
  fc.assert(fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => void at(`${pieces.join(' ')} ‸x`)));
});

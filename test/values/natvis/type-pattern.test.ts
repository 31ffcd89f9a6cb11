import fc from 'fast-check';
import { expect, test } from 'vitest';
import { enclosingNames, matchPattern, parsePattern } from '../../../src/values/natvis/type-pattern';

const match = (pattern: string, name: string) => matchPattern(parsePattern(pattern), parsePattern(name));

test.each([
  ['Box<*>', 'Box<int>', ['int']],
  ['Box<*>', 'Box<int,Pool<int,4> >', ['int', 'Pool<int,4>']],
  ['Box<*, Pool<*,*>>', 'Box<int,Pool<char,4> >', ['int', 'char', '4']],
  ['Box<*>::Node<*>', 'Box<int>::Node<char>', ['int', 'char']],
  ['Box<*>', 'Box<void __cdecl(int,Box<char>)>', ['void __cdecl(int,Box<char>)']],
  ['Box<*>', "Box<`main'::`2'::<lambda_1> >", ["`main'::`2'::<lambda_1>"]],
  ['Box<const char*,*>', 'Box<char const *,int>', ['int']],
  ['Box<const Pair<*>>', 'Box<Pair<int> const >', ['int']],
  ['Box<* *>', 'Box<int *>', ['int']],
  ['Box<*,1>', 'Box<int, true>', ['int']],
  ['Box<unsigned long long>', 'Box<unsigned __int64>', []],
  ['Box<>', 'Box<>', []],
  ['Box<*>', 'Box<>', undefined],
  ['Box<*,*>', 'Box<int>', undefined],
  ['Box<int>', 'Box<int,int>', undefined],
  ['Box<*>', 'Box<int>::Node', undefined],
  ['Box<* *>', 'Box<int>', undefined],
  ['Box<const char *>', 'Box<char * const>', undefined],
])('%s against %s gives %j', (pattern, name, captures) => {
  expect(match(pattern, name)).toEqual(captures);
});

test('takes any text as a name, however it is nested', () => {
  const text = fc.string({ unit: fc.constantFrom('<', '>', ',', '(', ')', '*', ' ', 'a', 'const ') });
  fc.assert(fc.property(text, text, (pattern, name) => void match(pattern, name)));
  expect(match('a<*>', 'a<'.repeat(50_000))).toHaveLength(1);
});

test('finds the scopes around a name outside its template arguments', () => {
  expect(enclosingNames('a::B<c::D>::E')).toEqual(['a::B<c::D>::E', 'a::B<c::D>', 'a']);
});

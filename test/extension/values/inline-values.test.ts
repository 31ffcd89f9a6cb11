import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { inlineValues } from '../../../src/extension/values/inline-values';
import { expectedFrames, valuesCrash, valuesPath } from '../../fixtures/values/values';
import { debug } from '../../support/dap-client';

/** The values beside `lines`, as `LINE: TEXT`, in a frame that stopped on the last. */
async function shown(lines: string[], locals: object, { members = {}, firstLine = 1 } = {}) {
  const rows = (values) =>
    Object.entries(values).map(([name, value]) => ({ name, value, variablesReference: name === 'this' ? 2 : 0 }));
  const adapter = {
    customRequest: async (command, { variablesReference }) =>
      command === 'scopes'
        ? { scopes: [{ presentationHint: 'locals', line: firstLine ?? undefined, variablesReference: 1 }] }
        : { variables: rows(variablesReference === 1 ? locals : members) },
  };
  return (await inlineValues(adapter, 1, lines)).map(({ line, text }) => `${line + 1}: ${text}`).sort();
}

it('shows each variable once, at its last mention in the function', async () => {
  const lines = [
    'int a;',
    'void f(int a,',
    '  const Box<int>* b)',
    '{',
    'int c = 1, *d;',
    'if (c & a) g(); // b',
    'h("d");',
  ];
  expect(await shown(lines, { a: '1', b: '2', c: '3', d: '4' }, { firstLine: 4 })).toEqual([
    '3: b = 2',
    '5: d = 4',
    '6: a = 1',
    '6: c = 3',
  ]);
});

it("tells locals, members of this and others' members apart", async () => {
  const lines = ['void T::f(int x) {', 'this->x = y;', 'p.x = q->y + ns::x;'];
  expect(await shown(lines, { this: '0x10', x: '1' }, { members: { x: '2', y: '3' } })).toEqual([
    '1: x = 1',
    '2: this->x = 2',
    '2: y = 3',
  ]);
});

it.each([
  ['{ int x = 2; g(x); }'],
  ['{ T *y, x; g(x); }'],
  ['for (int x = 0; x < 2; x++) { g(x); }'],
  ['for (auto& [x, y] : all) if (y) g(); else g(x);'],
  ['each([](const T& x) { g(x); });'],
  ['each([x = 2] { g(x); });'],
])("does not put a variable's value on the ended block %s", async (block) => {
  expect(await shown(['void f(int x) {', block, 'crash();'], { x: '1' })).toEqual(['1: x = 1']);
});

it("keeps an inner variable's value from the lines of the one that it hides", async () => {
  const locals = { 'x (hidden)': '1', x: '2' };
  expect(await shown(['void f(int x) {', '{ g(x);', 'crash();'], locals)).toEqual([]);
  expect(await shown(['void f(int x) {', '{ int x = 2;', 'crash();'], locals)).toEqual(['2: x = 2']);
});

it('does not take a member for a local that is declared further down', async () => {
  expect(await shown(['void f() {', 'crash(x);'], { x: '1' })).toEqual([]);
});

it('finds where an inlined function starts', async () => {
  const lines = [
    'struct T { int g(int b) { return b; }',
    'int f(int a) const {',
    'int b;',
    'for (;; h()) { if (c) {',
    'crash();',
  ];
  expect(await shown(lines, { a: '1', b: '2' }, { firstLine: null })).toEqual(['2: a = 1', '3: b = 2']);
});

it('cuts a long value, but not the doubt about it', async () => {
  const [text] = await shown(['void f(T x) {'], { x: `{${'a=1 '.repeat(40)}} (unsure: why)` });
  expect(text).toMatch(/^1: x = \(unsure\) \{(a=1 )+…$/);
});

it("leaves out the address before a pointer's target", async () => {
  const p = '0x0000000140002000 {s=0x0000000140002010 "0x12345678 {" n=0x00000001}';
  expect(await shown(['void f(T* p) {'], { p })).toEqual(['1: p = {s="0x12345678 {" n=0x00000001}']);
});

it('shows the variables of nested blocks in a real dump', async () => {
  const client = await debug(valuesCrash('o0'));
  const { id, line } = await client.frame(expectedFrames().indexOf('withBlocks'));
  const lines = readFileSync(valuesPath('values.cpp'), 'utf8').split('\n').slice(0, line);
  const values = await inlineValues({ customRequest: (command, args) => client.request(command, args) }, id, lines);
  expect(values.map(({ text }) => text)).toEqual(expect.arrayContaining(['level = 9', 'middle = 20', 'g_int = 30']));
  expect(values.filter(({ text }) => text.startsWith('shadowed'))).toMatchObject([
    { line: line - 2, text: 'shadowed = 3' },
  ]);
});

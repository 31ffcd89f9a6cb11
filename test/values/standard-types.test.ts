import type { DebugProtocol } from '@vscode/debugprotocol';
import { describe, expect, test } from 'vitest';
import {
  agrees,
  expectedVariables,
  PROGRAM_BUILDS,
  programCrash,
  type Program,
  type ProgramBuild,
} from '../fixtures/values/values';
import { debug } from '../support/dap-client';

const PAGE = 100;

async function open(program: Program, build: ProgramBuild) {
  const client = await debug(programCrash(program, build), { supportsVariablePaging: true });
  const frameId = (await client.frame()).id;
  const evaluate = (expression: string): Promise<DebugProtocol.EvaluateResponse['body']> =>
    client.request('evaluate', { expression, frameId, context: 'watch' });

  async function rows(expression: string, filter: 'named' | 'indexed', start = 0): Promise<DebugProtocol.Variable[]> {
    const { variablesReference } = await evaluate(expression);
    if (variablesReference === 0) return [];
    const page = filter === 'indexed' ? { start, count: PAGE } : {};
    return (await client.request('variables', { variablesReference, filter, ...page })).variables;
  }

  /** An item as the source's comments write it: `value`, or `key: value` in a map. */
  async function items(expression: string, kind: 'map' | 'sequence' = 'sequence') {
    const found = await rows(expression, 'indexed');
    return found.map(({ name, value }) => (kind === 'map' ? `${name.slice(1, -1)}: ${value}` : value));
  }

  return { client, evaluate, rows, items };
}

describe.each([
  ...PROGRAM_BUILDS.containers.map((build) => ['containers', build] as const),
  ...PROGRAM_BUILDS.layouts.map((build) => ['layouts', build] as const),
])('%s.cpp built as %s', (program, build) => {
  const expected = expectedVariables(program).map(({ expression, value }) => {
    const [, anyOrder, list] = /^(any order )?\[(.*)\]$/.exec(value) ?? [];
    return { expression, value, anyOrder, list };
  });

  const isLost = (result: string) => build === 'o2' && result === 'optimized out';

  test('shows each string and wrapper with the value that the source gives it', async () => {
    const { client, evaluate } = await open(program, build);
    for (const { expression, value } of expected.filter(({ list }) => list === undefined)) {
      const { result } = await evaluate(expression).catch((error: Error) => ({ result: `Error: ${error.message}` }));
      if (isLost(result)) continue;
      const isRaw = /\b_M|\b_Ptr|^Error/.test(result);
      expect.soft(agrees(result, value) && !isRaw, `${expression} is ${result}, not ${value}`).toBe(true);
    }
    expect(client.output).not.toContain('Natvis');
  });

  test("lists each container's items, and gives their number", async () => {
    const { client, evaluate, items } = await open(program, build);
    for (const { expression, anyOrder, list = '' } of expected.filter((one) => one.list !== undefined)) {
      const { result } = await evaluate(expression);
      if (isLost(result)) continue;
      const wanted = list === '' ? [] : list.split(', ');
      const shown = await items(expression, list.includes(': ') ? 'map' : 'sequence');
      expect.soft(anyOrder ? shown.sort() : shown, expression).toEqual(wanted);
      const summary = expression === 'forwardList' ? `{ front=${wanted[0]} }` : `{ size=${wanted.length} }`;
      expect.soft(result, expression).toBe(summary);
    }
    expect(client.output).not.toContain('Natvis');
  });
});

test.each([
  ['containers', 'o0'],
  ['layouts', 'vs2022'],
] as const)(
  'in %s.cpp a string is its text alone, a tuple is in order and a backward vector is bare',
  async (program, build) => {
    const { evaluate, rows, items } = await open(program, build);
    expect((await evaluate('longString')).result).toMatch(/^"[\w ]+"$/);
    const members = (await rows('tuple', 'named')).map(({ name, value }) => `${name} ${value}`);
    expect(members.slice(0, -1)).toEqual(['[0] 1', '[1] "two"', '[2] true']);
    expect(await items('backwardVector')).toEqual([]);
  },
);

test('gives the last page of a long vector', async () => {
  const { rows } = await open('containers', 'o0');
  const shown = (await rows('thousand', 'indexed', 998)).map(({ name, value }) => `${name} ${value}`);
  expect(shown).toEqual(['[998] 998', '[999] 999']);
});

test.each(['loopingList', 'loopingForwardList', 'loopingSet'])('ends %s with a note', async (name) => {
  const { items } = await open('containers', 'o0');
  const shown = await items(name);
  expect(shown.length).toBeLessThan(5);
  expect(shown.at(-1)).toContain('loops');
});

test('calls a vector of 2^60 items corrupt', async () => {
  const { evaluate, rows } = await open('containers', 'o0');
  expect((await evaluate('hugeVector')).indexedVariables ?? 0).toBeLessThanOrEqual(PAGE);
  expect((await rows('hugeVector', 'indexed'))[0]?.value).toMatch(/^1 \(unsure/);
  expect((await rows('hugeVector', 'named')).map(({ value }) => value).join()).toContain('corrupt');
});

test('knows the default arguments of the standard templates', async () => {
  const { evaluate } = await open('containers', 'o0');
  expect((await evaluate('sizeof(std::vector<std::vector<int>>) == sizeof(nested)')).result).toBe('true');
  expect((await evaluate('(*(std::vector<int> *)&vector)[1]')).result).toBe('2');
});

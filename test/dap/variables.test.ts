import { join } from 'node:path';
import { expect, test } from 'vitest';
import { agrees, containersCrash, expectedFrames, expectedVariables, valuesCrash } from '../fixtures/values/values';
import { debug, type DapClient } from '../support/dap-client';

async function frameIdOf(client: DapClient, name: string) {
  return (await client.frame(expectedFrames().indexOf(name))).id;
}

async function watch(client: DapClient, expression: string, more: object = {}) {
  return client.request('evaluate', { expression, context: 'watch', ...more });
}

async function rowsOf(client: DapClient, { variablesReference }, page: object = {}) {
  return (await client.request('variables', { variablesReference, ...page })).variables;
}

const shown = (rows) => rows.map(({ name, value }) => `${name} = ${value}`);

test('every global and local of the unoptimized build shows the value that its source gives', async () => {
  const client = await debug(valuesCrash('o0'));
  const frames = await client.frames();
  const faults = [];
  for (const { frame, expression, value } of expectedVariables().filter(({ hidden }) => !hidden)) {
    const { result } = await watch(client, expression, {
      frameId: frames[frame]?.id,
    }).catch((error) => ({
      result: error.message,
    }));
    if (!agrees(result, value) || result.includes('unsure')) faults.push(`${expression}: ${result}, not ${value}`);
  }
  expect(faults).toEqual([]);
});

test('a frame has its locals first, then statics, globals and registers', async () => {
  const client = await debug(valuesCrash('o0'));
  const { scopes } = await client.request('scopes', { frameId: await frameIdOf(client, 'withBlocks') });
  expect(scopes.map(({ name }) => name)).toEqual(['Locals', 'Statics', 'Globals', 'Registers']);
  const locals = await rowsOf(client, scopes[0]);
  expect(shown(locals).sort()).toEqual(
    [
      'level = 9',
      'constant = 1234',
      'shadowed (hidden) = 1',
      'shadowed (hidden 2) = 2',
      'middle = 20',
      'shadowed = 3',
      'g_int = 30',
    ].sort(),
  );
  expect(locals.find(({ name }) => name === 'shadowed (hidden)').evaluateName).toBeUndefined();
  expect(shown(await rowsOf(client, scopes[1]))).toEqual(expect.arrayContaining(['calls = 1', 'threadCalls = 2']));
  expect(shown(await rowsOf(client, scopes[2]))).toContain('g_point = {x=3, y=4}');
});

test('the expression of every row gives that row again', async () => {
  const client = await debug(valuesCrash('o0'));
  const differing = [];
  let checked = 0;
  const visit = async (parent, depth: number) => {
    for (const row of await rowsOf(client, parent)) {
      if (row.evaluateName) {
        checked++;
        const { result } = await watch(client, row.evaluateName).catch((error) => ({ result: error.message }));
        // As a reference, a base class shows the whole object again.
        if (result !== row.value && !row.evaluateName.startsWith('('))
          differing.push([row.evaluateName, result, row.value]);
        else if (/column/.test(result)) differing.push([row.evaluateName, result]);
      }
      if (row.variablesReference && depth > 0) await visit(row, depth - 1);
    }
  };
  for (const name of 'g_list g_matrix g_row g_boxes g_diamond g_secondBase g_bits g_tagged g_pointerToPointer g_reference'.split(
    ' ',
  )) {
    await visit(await watch(client, name), 2);
  }
  expect(differing).toEqual([]);
  expect(checked).toBeGreaterThan(50);
});

test('a pointer to a base shows the whole object', async () => {
  const client = await debug(valuesCrash('o0'));
  const rows = await rowsOf(client, await watch(client, 'g_secondBase'));
  expect(rows.map(({ name }) => name)).toEqual(['Named', 'Sized', 'id', '[Static members]']);
  expect(shown(await rowsOf(client, rows[3])).sort()).toEqual(['count = 3', 'kMaximum = 64']);
  expect((await rowsOf(client, await watch(client, 'g_secondBase,nd'))).map(({ name }) => name)).toEqual([
    '__vfptr',
    'size',
  ]);
});

test('a long array comes in pages, and cut short for an editor that asks for all of it', async () => {
  const client = await debug(valuesCrash('o0'));
  const large = await watch(client, 'g_large');
  expect(large.indexedVariables).toBe(10_000);
  expect(shown(await rowsOf(client, large, { filter: 'indexed', start: 9998, count: 100 }))).toEqual([
    '[9998] = 39992',
    '[9999] = 39996',
  ]);
  expect(shown(await rowsOf(client, large)).slice(-2)).toEqual(['[999] = 3996', '… = 9000 more elements']);
  expect(shown(await rowsOf(client, await watch(client, 'g_pointer,2')))).toEqual(['[0] = 20', '[1] = 30']);
});

test('a container lists its elements, then its raw view', async () => {
  const client = await debug(containersCrash('o0'));
  const vector = expectedVariables('containers').find(({ value }) => /^\[\d+(, \d+)+\]$/.test(value));
  const rows = await rowsOf(client, await watch(client, vector?.expression ?? ''));
  expect(
    `[${rows
      .filter(({ name }) => /^\[\d+\]$/.test(name))
      .map(({ value }) => value)
      .join(', ')}]`,
  ).toBe(vector?.value);
  expect(rows.at(-1).name).toBe('[Raw View]');
});

test('hex comes from the switch, the request or the specifier, and reaches members', async () => {
  const client = await debug(valuesCrash('o0'), { supportsInvalidatedEvent: true });
  expect((await watch(client, 'g_point', { format: { hex: true } })).result).toBe('{x=0x00000003, y=0x00000004}');
  await client.request('dumpdbg/setHexDisplay', { hex: true });
  expect(client.events('invalidated')).toEqual([{ areas: ['variables'] }]);
  expect(shown(await rowsOf(client, await watch(client, 'g_point')))).toEqual(['x = 0x00000003', 'y = 0x00000004']);
  expect((await watch(client, 'g_short,d')).result).toBe('-12345');
});

test("a pointer's memory is its target, and any other value's is itself", async () => {
  const client = await debug(valuesCrash('o0'));
  for (const [expression, number] of [
    ['g_pointer', 20],
    ['g_point.y', 4],
    ['&g_point', 3],
  ] as const) {
    const { memoryReference } = await watch(client, expression);
    const { data } = await client.request('readMemory', { memoryReference, count: 4 });
    expect(Buffer.from(data, 'base64').readInt32LE()).toBe(number);
  }
});

test('completes members, and the console evaluates what is no command', async () => {
  const client = await debug(valuesCrash('o0'));
  const { targets } = await client.request('completions', { text: 'g_list->va', column: 11 });
  expect(targets).toMatchObject([{ label: 'value', start: 9, length: 2 }]);
  expect(await client.console('g_point.x + 1')).toEqual(['4']);
  await expect(watch(client, 'g_point.z')).rejects.toThrow(/"z".*Point/);
});

test('a global from forced symbols is unsure', async () => {
  const client = await debug(valuesCrash('o0', { with: [], style: 'windows' }));
  const path = join(valuesCrash('o2').folder, 'values.pdb');
  await client.request('dumpdbg/useSymbolFile', { moduleId: 0, path, force: true });
  expect((await watch(client, 'values!g_int')).result).toMatch(/unsure: .*another build/);
});

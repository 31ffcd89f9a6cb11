import { expect, test } from 'vitest';
import { expectedStack, programPath, realCrash } from '../../fixtures/fixtures';
import { runCli } from '../../support/cli';
import { serve } from '../../support/http-server';
import { tempFolder } from '../../support/temp';
import { PDB, PDB_FOLDER, run, storedIn, textOf } from './support';

test.each([[[]], [['/compress']], [['/3']]])(
  'a store written with %j gives a stack through a server',
  async (flags) => {
    const [store, cache] = [tempFolder(), tempFolder()];
    await run('add', '/f', programPath('o2'), '/s', store, ...flags);
    const { url } = await serve(store);
    const { dumpPath } = realCrash('o2', 'chain', { with: [], style: 'windows' });
    const { stdout, code } = await runCli('analyze', dumpPath, '--symbols', `srv*${cache}*${url}`);
    for (const { file, line } of expectedStack('o2', 'chain')) expect(stdout).toContain(`${file}:${line}`);
    expect(code).toBe(0);
    expect(storedIn(cache)).toContain(`${PDB_FOLDER}/app.pdb`);
  },
);

test('builds that publish at once each get a transaction', async () => {
  const store = tempFolder();
  const runs = await Promise.all([1, 2, 3, 4].map(() => runCli('symstore', 'add', '/f', PDB, '/s', store)));
  expect(runs.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
  for (const record of ['000Admin/server.txt', '000Admin/history.txt', `${PDB_FOLDER}/refs.ptr`]) {
    expect(textOf(store, record).match(/^\d+/gm)?.map(Number)).toEqual([1, 2, 3, 4]);
  }
});

test('exits with 1 for a store that cannot be written, and 2 for wrong usage', async () => {
  const results = [runCli('symstore', 'add', '/f', PDB, '/s', `${tempFolder({ file: '' })}/file`), runCli('symstore')];
  expect(await Promise.all(results)).toMatchObject([
    { code: 1, stderr: expect.stringMatching(/^dumpdbg: /) },
    { code: 2 },
  ]);
});

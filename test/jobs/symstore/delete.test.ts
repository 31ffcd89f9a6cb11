import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../../support/temp';
import { EXE, filesIn, PDB, PDB_FOLDER, run, storedIn, SYM, textOf } from './support';

const addition = (id: number, product = 'Game') => `000000000${id},add,file,10/09/99,00:08:32,${product},1,,\r\n`;

test('removes a file with the last transaction that refers to it', async () => {
  const store = tempFolder();
  await run('add', '/f', PDB, EXE, '/s', store);
  await run('add', '/f', PDB, '/s', store, '/compress');
  expect(await run('del', '/i', '1', '/s', store)).toBe('Transaction 0000000003: 0000000001 deleted, 1 file removed.');
  expect(storedIn(store)).toEqual([`${PDB_FOLDER}/app.pd_`]);
  expect(textOf(store, '000Admin/server.txt')).toMatch(/^0000000002,add.*\r\n$/);
  await run('del', '--id', '0000000002', '--store', store);
  expect(readdirSync(store).sort()).toEqual(['000Admin', 'pingme.txt']);
  expect(filesIn(store)).toContain('000Admin/0000000001.deleted');
  expect(textOf(store, '000Admin/history.txt')).toMatch(/0000000003,del,0000000001\r\n0000000004,del,0000000002\r\n$/);
  await expect(run('del', '/i', '2', '/s', store)).rejects.toThrow('has no transaction 0000000002');
});

test('file.ptr follows the newest reference', async () => {
  const [store, copy] = [tempFolder(), join(tempFolder({ 'app.pdb': readFileSync(PDB) }), 'app.pdb')];
  await run('add', '/p', '/l', '/f', copy, '/s', store);
  await run('add', '/f', PDB, '/s', store);
  expect(storedIn(store)).toEqual([`${PDB_FOLDER}/app.pdb`]);
  await run('del', '/i', '2', '/s', store);
  expect(storedIn(store)).toEqual([`${PDB_FOLDER}/file.ptr`]);
  expect(textOf(store, PDB_FOLDER, 'file.ptr')).toBe(copy);
  await run('del', '/i', '1', '/s', store);
  expect(storedIn(store)).toEqual([]);
  expect(textOf(copy)).toBe(textOf(PDB));
});

test.each([
  ['1', 'app.sym'],
  ['2', 'app.pdb'],
])('a PDB and its .sym share a folder: deleting %s leaves %s', async (id, left) => {
  const store = tempFolder();
  await run('add', '/f', PDB, '/s', store);
  await run('add', '/f', tempFolder({ 'app.sym': SYM }), '/s', store);
  await run('del', '/i', id, '/s', store);
  expect(storedIn(store)).toEqual([`${PDB_FOLDER}/${left}`]);
});

test("works on another tool's store: no refs.ptr, no quotes, another letter case and code page", async () => {
  const store = tempFolder({
    '000admin/Server.txt': Buffer.from(addition(1) + addition(2, 'Café'), 'latin1'),
    '000admin/0000000001': 'a.dbg\\35d9,\\\\builds\\a.dbg\r\nB.dbg\\35D9,\\\\builds\\b.dbg\r\n',
    '000admin/0000000002': '"A.DBG\\35D9","C:\\a.dbg"\n',
    'a.dbg/35d9/a.dbg': 'shared',
    'b.dbg/35d9/b.db_': 'own',
  });
  await run('del', '/i', '1', '/s', store);
  expect(storedIn(store)).toEqual(['a.dbg/35d9/a.dbg']);
  expect(textOf(store, '000admin/Server.txt')).toBe(addition(2, 'Café'));
});

test('removes nothing while a line of server.txt cannot be read', async () => {
  const store = tempFolder({
    '000Admin/server.txt': `${addition(1)}000000000?,add`,
    '000Admin/0000000001': '"a.pdb\\AB","a.pdb"',
    'a.pdb/AB/a.pdb': 'kept',
  });
  await expect(run('del', '/i', '1', '/s', store)).rejects.toThrow('no transaction: 000000000?');
  expect(storedIn(store)).toEqual(['a.pdb/AB/a.pdb']);
});

test('records and links cannot lead it out of the store', async () => {
  const names = ['..', '../out', '..\\out', 'link'];
  const folder = tempFolder({
    'store/000Admin/server.txt': addition(1),
    'store/000Admin/0000000001': [...names.map((name) => `"${name}\\AB","x"`), '"a\\../../out/AB","x"'].join('\n'),
    'AB/file.ptr': 'kept',
    'out/AB/file.ptr': 'kept',
    'out/AB/link': 'kept',
  });
  symlinkSync(join(folder, 'out'), join(folder, 'store/link'), 'junction');
  expect(await run('del', '/i', '1', '/s', join(folder, 'store'))).toContain('0 files removed');
  expect(filesIn(folder)).toEqual(expect.arrayContaining(['AB/file.ptr', 'out/AB/file.ptr', 'out/AB/link']));
});

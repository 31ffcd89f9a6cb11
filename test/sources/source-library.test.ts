import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors';
import { mappingBetween } from '../../src/sources/learned-mapping';
import { tempFolder } from '../support/temp';
import { built, fixture, indexedPdb, setUp } from './set-up';

const PATH = 'C:\\build\\game\\tick.cpp';
const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

describe('checksums', () => {
  it.each(['md5', 'sha1', 'sha256'] as const)('tells the built file from another by %s', async (algorithm) => {
    const { library, workspace } = setUp({ 'game/tick.cpp': 'new' });
    const local = { kind: 'local', path: join(workspace, 'game', 'tick.cpp') };
    const resolve = (text: string) => library.resolve(built(PATH, text, algorithm), undefined);
    expect(await resolve('new')).toEqual({ ...local, verdict: 'verified' });
    expect(await resolve('old')).toEqual({ ...local, verdict: 'different' });
  });

  it.each([
    ['LF for CRLF', 'a\nb\n', 'a\r\nb\r\n'],
    ['CRLF for LF', 'a\r\nb\r\n', 'a\nb\n'],
    ['an added mark', '\ufeffa\r\n', 'a\n'],
    ['a lost mark', 'é\n', '\ufeffé\r\n'],
    ['a code page', Buffer.from('é\n', 'latin1'), Buffer.from('é\r\n', 'latin1')],
    ['UTF-16 with other line ends', utf16('é\n'), utf16('é\r\n')],
    ['UTF-16 for UTF-8', utf16('é\n').swap16(), 'é\n'],
  ])('verifies a checkout with %s', async (_, onDisk, compiled) => {
    const { library } = setUp({ 'game/tick.cpp': onDisk });
    expect(await library.resolve(built(PATH, compiled), undefined)).toMatchObject({ verdict: 'verified' });
  });

  it('refuses another revision under requireExactSource, but not a file that cannot be checked', async () => {
    const { library } = setUp({ 'game/tick.cpp': 'new' }, { requireExactSource: true });
    expect(await library.resolve(built(PATH, 'old'), undefined)).toEqual({
      kind: 'missing',
      reasons: [expect.stringMatching(/tick\.cpp is not the file that was built.*requireExactSource/)],
    });
    expect(await library.resolve({ path: PATH, checksum: undefined }, undefined)).toMatchObject({
      verdict: 'unchecked',
    });
  });

  it('prefers the built file in the workspace to another revision that a mapping names', async () => {
    const sourceFileMap = { 'C:\\build\\game': tempFolder({ 'tick.cpp': 'new' }) };
    const { library } = setUp({ 'game/tick.cpp': 'old' }, { sourceFileMap });
    expect(await library.resolve(built(PATH, 'old'), undefined)).toMatchObject({ verdict: 'verified' });
  });
});

describe('embedded sources', () => {
  it('shows the copy in the PDB in place of a changed file', async () => {
    const symbols = indexedPdb();
    const files = [...symbols.functions()].flatMap(({ rva }) => symbols.lineAt(rva)?.file ?? []);
    const header = files.find(({ path }) => path.endsWith('generated.h'))!;
    expect(await setUp({ 'app/generated.h': 'new' }).library.resolve(header, symbols)).toEqual({
      kind: 'copy',
      origin: 'embedded in the PDB',
      text: fixture('generated.h').toString(),
      verified: true,
    });
  });

  it('takes no namesake that the checksum does not vouch for', async () => {
    const { library } = setUp();
    for (const file of [built('E:\\generated.h', 'other'), { path: 'E:\\generated.h', checksum: undefined }]) {
      expect(await library.resolve(file, indexedPdb())).toEqual({ kind: 'missing', reasons: [] });
    }
  });
});

describe('locating a file', () => {
  it('learns the mapping for the other files', async () => {
    const { library } = setUp();
    const folder = tempFolder({ 'Game/tick.cpp': 'tick', 'ui/menu.cpp': 'menu' });
    const menu = built('C:\\build\\ui\\menu.cpp', 'menu');
    expect(await library.resolve(menu, undefined)).toMatchObject({ kind: 'missing' });
    expect(library.locate(built(PATH, 'tick'), join(folder, 'Game', 'tick.cpp'), 'refuse')).toEqual({
      outcome: 'used',
      mapping: { from: 'C:\\build', to: folder },
    });
    expect(await library.resolve(menu, undefined)).toMatchObject({ path: join(folder, 'ui', 'menu.cpp') });
  });

  it('uses another revision only when forced, and keeps it marked', async () => {
    const { library } = setUp({}, { requireExactSource: true });
    const path = join(tempFolder({ 'renamed.cpp': 'new' }), 'renamed.cpp');
    const file = built(PATH, 'old');
    expect(library.locate(file, path, 'refuse')).toEqual({ outcome: 'different' });
    expect(await library.resolve(file, undefined)).toMatchObject({ kind: 'missing' });
    expect(library.locate(file, path, 'force')).toEqual({ outcome: 'used', mapping: { from: PATH, to: path } });
    expect(await library.resolve(file, undefined)).toEqual({ kind: 'local', path, verdict: 'different' });
  });

  it('refuses a folder', () => {
    expect(() => setUp().library.locate(built(PATH, ''), tempFolder(), 'force')).toThrow(InputError);
  });

  it.each(['C:\\a\\x.c', '\\\\farm\\share\\a\\x.c', '/b/a/x.c', '..\\..\\a\\x.c', 'a/x.c', 'hg:h/r:a/x.c:12ab'])(
    'learns from %s a mapping that a later session can use',
    async (path) => {
      const local = join(tempFolder({ 'a/x.c': '' }), 'a', 'x.c');
      const { from, to } = mappingBetween(path, local);
      const { library } = setUp({}, { sourceFileMap: { [from]: to } });
      expect(await library.resolve(built(path, ''), undefined)).toMatchObject({ path: local });
    },
  );

  it('searches a folder that is added later', async () => {
    const { library } = setUp();
    await library.resolve(built(PATH, 'tick'), undefined);
    library.addFolder(tempFolder({ 'tick.cpp': 'tick' }));
    expect(await library.resolve(built(PATH, 'tick'), undefined)).toMatchObject({ verdict: 'verified' });
  });
});

import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sourceNameOf } from '../../src/sources/build-path';
import { SourceFinder } from '../../src/sources/source-finder';
import { tempFolder } from '../support/temp';

const checksumOf = (text: string, algorithm: 'md5' | 'sha1' | 'sha256' = 'md5') => ({
  algorithm,
  digest: createHash(algorithm).update(text).digest(),
});

/** Lays out `files` (a list gives each its own content), and finds paths relative to their folder. */
function setUp(files: string[] | Record<string, string>, map: Record<string, string> = {}, workspaces = ['.']) {
  const root = tempFolder(Array.isArray(files) ? Object.fromEntries(files.map((path) => [path, path])) : files);
  const finder = new SourceFinder({
    sourceFileMap: Object.fromEntries(Object.entries(map).map(([prefix, target]) => [prefix, `${root}/${target}`])),
    workspaceFolders: workspaces.map((folder) => join(root, folder)),
  });
  const find = (path: string, checksum?: ReturnType<typeof checksumOf>) => {
    const found = finder.find({ path, checksum });
    return found && relative(root, found).replaceAll(sep, '/');
  };
  return { root, find };
}

describe('sourceFileMap', () => {
  it.each([
    ['C:\\build\\app', 'c:/BUILD/App/src/main.cpp'],
    ['c:/build/app/', 'C:\\Build\\App\\SRC\\MAIN.CPP'],
    ['C:\\build\\app', '\\\\?\\C:\\build\\app\\out\\..\\.\\src\\\\main.cpp'],
    ['C:', 'C:\\src\\main.cpp'],
    ['/', '/src/main.cpp'],
    ['\\\\farm\\share', '\\\\FARM\\share\\src\\main.cpp'],
    ['../..', '..\\..\\src\\main.cpp'],
    ['.', 'src/main.cpp'],
    ['hg:hg.example.org/central', 'hg:hg.example.org/central:src/main.cpp:0123abcd'],
  ])('maps the prefix %s of %s', (prefix, path) => {
    expect(setUp(['code/Src/Main.cpp'], { [prefix]: 'code' }, []).find(path)).toBe('code/Src/Main.cpp');
  });

  it('takes the local side with either slash and in any letter case', () => {
    const { find } = setUp(['My/Code/a.cpp'], { 'C:\\b': 'my\\code\\' }, []);
    expect(find('C:\\b\\a.cpp')?.toLowerCase()).toBe('my/code/a.cpp');
  });

  it('maps one file to another', () => {
    expect(setUp(['new.cpp'], { 'C:\\b\\old.cpp': 'new.cpp' }, []).find('C:\\b\\old.cpp')).toBe('new.cpp');
  });

  it('tries the longest prefix first, then the shorter ones', () => {
    const { find } = setUp(['all/lib/a.c', 'all/lib/b.c', 'lib/a.c'], { '/b': 'all', '/b/lib': 'lib' }, []);
    expect([find('/b/lib/a.c'), find('/b/lib/b.c')]).toEqual(['lib/a.c', 'all/lib/b.c']);
  });

  it('prefers the mapping whose file has the checksum', () => {
    const { find } = setUp({ 'all/lib/a.c': 'built', 'lib/a.c': 'edited' }, { '/b': 'all', '/b/lib': 'lib' }, []);
    expect(find('/b/lib/a.c', checksumOf('built'))).toBe('all/lib/a.c');
  });

  it('matches whole parts only', () => {
    const { find } = setUp(['code/a.c', 'code/2/a.c', 'code2/a.c'], { 'C:\\app': 'code' }, []);
    expect(find('C:\\app2\\a.c')).toBeUndefined();
  });

  it.each(['C:\\app\\..\\secret.c', 'C:\\app\\x\\..\\..\\secret.c', '../secret.c', 'x/../../secret.c'])(
    'does not let %s leave the mapped folder',
    (path) => {
      const { find } = setUp(['code/x/a.c', 'secret.c'], { 'C:\\app': 'code', '.': 'code' }, []);
      expect(find(path)).toBeUndefined();
    },
  );

  it('comes before the build path and the workspace', () => {
    const built = tempFolder({ 'a.c': 'built' });
    expect(setUp(['mapped/a.c', 'a.c'], { [built]: 'mapped' }).find(join(built, 'a.c'))).toBe('mapped/a.c');
  });

  it('tells files apart that differ only in letter case, where the disk does', () => {
    const { root, find } = setUp(['Ab.c', 'aB.c'], { '/b': '.' }, []);
    const mindsCase = !existsSync(join(root, 'AB.C'));
    expect([find('/b/aB.c'), find('/b/ab.c')]).toEqual(mindsCase ? ['aB.c', undefined] : ['Ab.c', 'Ab.c']);
  });
});

describe('the build path itself', () => {
  it('is used where it is a local file, before the workspace', () => {
    const { root, find } = setUp(['built/a.c', 'open/a.c'], {}, ['open']);
    expect(find(join(root, 'built', 'a.c'))).toBe('built/a.c');
  });

  it('is not used where it is a folder, relative, a device or the form of a share', () => {
    const { root, find } = setUp(['built/a.c'], {}, []);
    const paths = [join(root, 'built'), 'package.json', '/dev/null', '/tmp/../proc/self/environ', '\\\\.\\NUL'];
    for (const path of paths) expect(find(path), path).toBeUndefined();
    expect(find(`\\\\.${join(root, 'built', 'a.c')}`)).toBeUndefined();
  });
});

describe('the workspace', () => {
  it.each([
    ['the longest suffix', 'C:\\ci\\net\\util.cpp', ['util.cpp', 'gfx/util.cpp', 'net/util.cpp'], 'net/util.cpp'],
    ['any letter case', 'c:\\ci\\src\\game.cpp', ['Src/Game.cpp'], 'Src/Game.cpp'],
    ['a deeper match', '/ci/engine/src/a.c', ['src/a.c', 'libs/engine/src/a.c'], 'libs/engine/src/a.c'],
    ['a file at the top', 'C:\\ci\\main.cpp', ['main.cpp', 'tools/main.cpp'], 'main.cpp'],
    ['the path that no folder contradicts', '/ci/base/log.cc', ['base/log.cc', 'mini/base/log.cc'], 'base/log.cc'],
    ['a relative path', '..\\..\\src\\a.c', ['checkout/src/a.c'], 'checkout/src/a.c'],
    ['a path in a repository', 'hg:hg.example.org/central:dom/a.cpp:01ab', ['dom/a.cpp'], 'dom/a.cpp'],
    [
      'a copy of a toolchain',
      '/rustc/0123abcd/library/core/src/mod.rs',
      ['library/core/src/mod.rs'],
      'library/core/src/mod.rs',
    ],
  ])('finds %s', (_, path, files, expected) => {
    expect(setUp(files).find(path)).toBe(expected);
  });

  it.each([
    ['a tie', 'C:\\ci\\net\\util.cpp', ['a/net/util.cpp', 'b/net/util.cpp']],
    ['a namesake in another folder', 'C:\\ci\\net\\util.cpp', ['gfx/util.cpp']],
    ['a namesake in the src of another project', 'C:\\ci\\game\\src\\util.cpp', ['zlib/src/util.cpp']],
    ['a folder of that name', 'C:\\ci\\vector', ['vector/a.c']],
    ['a file in node_modules or .git', '/ci/net/a.c', ['node_modules/net/a.c', '.git/net/a.c']],
    ["a namesake of the C runtime's file", 'f:\\dd\\vctools\\crt\\src\\main.cpp', ['main.cpp', 'src/main.cpp']],
    ['a namesake of a standard header', 'C:\\VS\\VC\\Tools\\MSVC\\14.29\\include\\vector', ['include/vector']],
    ["a namesake of Rust's file", '/rustc/0123abcd/library/std/src/sys/unix/mod.rs', ['src/sys/unix/mod.rs']],
    ["a namesake of a crate's file", '/ci/.cargo/registry/src/index-1ecc/log-0.4.1/src/lib.rs', ['src/lib.rs']],
    ["a namesake of another repository's file", 'git:example.org/rust:library/std/src/lib.rs:01ab', ['src/lib.rs']],
  ])('gives nothing for %s', (_, path, files) => {
    expect(setUp(files).find(path)).toBeUndefined();
  });

  it('gives nothing for a tie between two workspace folders', () => {
    expect(setUp(['a/src/x.c', 'b/src/x.c'], {}, ['a', 'b']).find('/ci/src/x.c')).toBeUndefined();
  });

  it('sees no tie between copies, or in folders that overlap', () => {
    const { find } = setUp({ 'a/net/x.c': 'same', 'b/net/x.c': 'same' }, {}, ['.', 'a', 'a']);
    expect(find('/ci/net/x.c')).toBe('a/net/x.c');
  });

  it.each(['md5', 'sha1', 'sha256'] as const)('lets the %s checksum overrule the path', (algorithm) => {
    const { find } = setUp({ 'net/x.c': 'other', 'moved/x.c': 'built' });
    expect(find('/ci/net/x.c', checksumOf('built', algorithm))).toBe('moved/x.c');
  });

  it('knows the built file after a checkout changed its line ends', () => {
    const { find } = setUp({ 'a/x.c': 'one\ntwo\n', 'b/x.c': 'three\r\n' });
    expect(find('/ci/x.c', checksumOf('one\r\ntwo\r\n'))).toBe('a/x.c');
    expect(find('/ci/x.c', checksumOf('three\n'))).toBe('b/x.c');
  });

  it('takes an edited file by its folders, but not by its name alone', () => {
    const { find } = setUp(['game/main.cpp', 'game/src/a.cpp'], {}, ['game']);
    expect(find('C:\\ci\\src\\a.cpp', checksumOf('built'))).toBe('game/src/a.cpp');
    expect(find('C:\\Game\\main.cpp', checksumOf('built'))).toBe('game/main.cpp');
    expect(find('C:\\library\\main.cpp', checksumOf('built'))).toBeUndefined();
  });

  it('survives a loop of links and a missing folder', () => {
    const { root, find } = setUp(['a/net/x.c'], {}, ['.', 'gone']);
    mkdirSync(join(root, 'b'));
    symlinkSync(root, join(root, 'b', 'loop'), 'junction');
    expect(find('/ci/net/x.c')).toBe('a/net/x.c');
  });

  it('looks for each file once', () => {
    const { root, find } = setUp(['src/x.c']);
    find('/ci/src/x.c');
    rmSync(join(root, 'src'), { recursive: true });
    expect(find('/ci/src/x.c')).toBe('src/x.c');
  });
});

it('gives a file inside the given folders, or nothing, for any relative or foreign path', () => {
  const { root, find } = setUp(['open/src/a.c', 'open/a.c', 'secret.c'], { 'Q:\\b': 'open', '.': 'open' }, ['open']);
  const part = fc.oneof(fc.constantFrom('..', '.', '', 'src', 'a.c', 'secret.c', 'open', '\0', 'Q:'), fc.string());
  const start = fc.constantFrom('Q:\\b\\', './', 'hg:r:', 's3:b:');
  fc.assert(
    fc.property(start, fc.array(part, { maxLength: 5 }), fc.constantFrom('/', '\\'), (first, parts, slash) => {
      const found = find(first + parts.join(slash));
      return found === undefined || (found.startsWith('open/') && statSync(join(root, found)).isFile());
    }),
    { numRuns: 2000 },
  );
});

it('copes with a path of very many parts', () => {
  expect(setUp(['x/a.c']).find(`C:\\${'x\\'.repeat(200_000)}a.c`)).toBe('x/a.c');
});

it.each([
  ['C:\\build\\main.cpp', 'main.cpp'],
  ['/build/src/main.rs', 'main.rs'],
  ['main.cpp', 'main.cpp'],
  ['hg:hg.mozilla.org/mozilla-central:dom/base/Element.cpp:0123abcd', 'Element.cpp'],
  ['git:github.com/rust-lang/rust:library/std/src/panic.rs:0123abcd', 'panic.rs'],
  ['s3:gecko-generated-sources:0123abcd/ipc/ipdl/PContent.cpp:', 'PContent.cpp'],
  ['', ''],
])('names the source %j as %j', (path, name) => {
  expect(sourceNameOf(path)).toBe(name);
});

import { describe, expect, it } from 'vitest';
import { pack, padded, u32 } from '../fixtures/synth/bytes';
import { open } from './open';

const at = (...paths: string[]) => paths.map((path, index) => ({ path, base: (index + 1) << 20 }));

it('finds a module from its first byte to its last', () => {
  const path = 'C:\\Games\\Game.exe';
  const target = open({ modules: [{ path, base: 0x400000, size: 0x3000, timestamp: 77, version: '10.0.19041.1' }] });
  expect(target.modules).toMatchObject([
    { path, fileName: 'Game.exe', name: 'Game', index: 0, imageSize: 0x3000, timestamp: 77, version: '10.0.19041.1' },
  ]);
  const found = [0x3fffffn, 0x400000n, 0x402fffn, 0x403000n].map((address) => target.moduleAt(address)?.name);
  expect(found).toEqual([undefined, 'Game', 'Game', undefined]);
});

it('gives each module a name of its own that a command can spell', () => {
  const modules = at('C:\\My App.v2.exe', '/lib/libc.so.6', 'D:\\熄屏.dll', 'C:\\a\\x.dll', 'C:\\b\\X.dll', '');
  expect(open({ modules }).modules.map(({ name }) => name)).toEqual([
    'My_App_v2',
    'libc',
    '熄屏',
    'x',
    'X_500000',
    'Unknown_Module_0000000000600000',
  ]);
});

it("puts the program before Apple's loader", () => {
  const { modules } = open({ os: 'ios', modules: at('/usr/lib/dyld_sim', '/a.app/a', '/usr/lib/libz.dylib') });
  expect(modules.map(({ index, fileName }) => `${index} ${fileName}`)).toEqual(['0 a', '1 dyld_sim', '2 libz.dylib']);
});

describe('a module of absurd size', () => {
  it.each([0, 0xffffffff])('(%i) ends where the next one starts, and keeps its recorded size', (size) => {
    const { modules } = open({ modules: [{ path: 'a', base: 0x10000, size }, ...at('b')] });
    expect(modules[0]).toMatchObject({ end: 0x100000n, imageSize: size });
  });

  it('takes its size from its header, where the dump has that', () => {
    const header = pack(padded(0x3c, Buffer.from('MZ')), u32(0x40), padded(0x50, Buffer.from('PE')), u32(0x5000));
    const target = open({
      modules: [{ path: 'a', base: 0x10000, size: 0 }],
      memory: [{ address: 0x10000, bytes: header }],
    });
    expect(target.modules[0].end).toBe(0x15000n);
  });

  it.each([
    ['x86', 2n ** 32n],
    ['x64', 2n ** 64n],
  ] as const)('does not wrap the address space of %s', (cpu, top) => {
    const target = open({ cpu, modules: [{ path: 'a', base: top - 0x1000n, size: 0x9000 }] });
    expect([target.modules[0].end, target.moduleAt(0x10n)]).toEqual([top, undefined]);
  });
});

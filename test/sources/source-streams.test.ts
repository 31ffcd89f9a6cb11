import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bufferSource } from '../../src/base/byte-source';
import { FormatError, orWarn } from '../../src/base/errors';
import { readEmbeddedFile } from '../../src/formats/pdb/embedded-files';
import { parseSourceLink, sourceLinkUrl } from '../../src/formats/pdb/source-link';
import { Srcsrv } from '../../src/formats/pdb/srcsrv';
import { openPdbSymbols } from '../../src/symbols/pdb/pdb-symbols';
import { fixture, indexedPdb } from './set-up';

const ignore = () => undefined;

describe('Source Link', () => {
  const rules = parseSourceLink(String.raw`{ "documents": {
    "C:\\src\\*": "https://h/all/*",
    "C:\\src\\lib\\*": "https://h/lib/*?v=1",
    "C:\\src\\lib\\one,}.h": "https://h/one",
    "D:\\*\\x": "https://h/*",
    "E:\\*": "https://h/no-star",
  }, }`);

  it.each([
    ['c:/SRC/Game/C# $&.cpp', 'https://h/all/Game/C%23%20%24%26.cpp'],
    ['C:\\src\\lib\\é.h', 'https://h/lib/%C3%A9.h?v=1'],
    ['C:\\src\\lib\\ONE,}.h', 'https://h/one'],
    ['C:\\src\\lib\\..\\a.h', 'https://h/all/a.h'],
    ['C:\\srcs\\a.h', undefined],
    ['D:\\a\\x', undefined],
    ['E:\\a.h', undefined],
  ])('maps %s to %s', (path, url) => {
    expect(sourceLinkUrl(rules, path)).toBe(url);
  });

  it.each(['', '[]', '{"documents":null}', '{"documents":{"'])('rejects %j', (text) => {
    expect(() => parseSourceLink(text)).toThrow(FormatError);
  });
});

describe('a source server stream', () => {
  const targetOf = (...variables: string[]) =>
    new Srcsrv(
      ['SRCSRV: variables ---', ...variables, 'SRCSRV: source files ---', 'C:\\a.c*DEPOT*x/y (1)/a%20b.c'].join('\r\n'),
    ).entryOf('c:/A.C')?.target;

  it.each([
    ['%FNVAR%(%var2%)', 'host:1666'],
    ['%fnbksl%(%var3%)', 'x\\y (1)\\a%20b.c'],
    ['%fnfile%(%fnbksl%(%var3%))!', 'a%20b.c!'],
    ['https://h/My%20Team%20A/%var2%%var9%?a=100%%', 'https://h/My%20Team%20A/DEPOT?a=100%'],
  ])('expands %s', (template, target) => {
    expect(targetOf('Depot=host:1666', `SRCSRVTRG=${template}`)).toBe(target);
  });

  it('gives up on variables that loop or multiply', () => {
    const doubling = Array.from({ length: 60 }, (_, index) => `v${index}=%v${index + 1}%%v${index + 1}%`);
    expect(() => targetOf('SRCSRVTRG=%fnvar%(srcsrvtrg)')).toThrow(FormatError);
    expect(() => targetOf('SRCSRVTRG=%v0%', ...doubling)).toThrow(FormatError);
  });

  it('gives a value or an InputError for any variables', () => {
    const piece = fc.constantFrom('%', '(', ')', '%fnvar%(', '%fnfile%(', '%a%', 'a', '%var2%', '%srcsrvtrg%');
    const template = fc.array(piece).map((pieces) => pieces.join(''));
    fc.assert(
      fc.property(template, template, (a, b) => void orWarn(ignore, '', () => targetOf(`SRCSRVTRG=${a}`, `a=${b}`))),
    );
  });
});

describe('embedded files', () => {
  it('lists and reads what the linker embedded', () => {
    const { sources } = indexedPdb();
    expect(sources.embeddedNames().toSorted()).toEqual(['generated.h', 'types.natvis']);
    expect(sources.embeddedFile('types.natvis')).toEqual(fixture('types.natvis'));
  });

  const managed = (format: number, content: Buffer) => {
    const head = Buffer.alloc(72 + 20 + 4);
    head.writeUInt32LE(20, 64);
    head.writeUInt32LE(content.length && 4 + content.length, 68);
    head.writeUInt32LE(format, 92);
    const stream = bufferSource(Buffer.concat([head, content]));
    return readEmbeddedFile({ name: '', stream: '', compression: 101 }, stream)?.toString();
  };

  it("unpacks the .NET compilers' records, up to the size that they state", () => {
    expect(managed(0, Buffer.from('class A'))).toBe('class A');
    expect(managed(7, deflateRawSync('class A'))).toBe('class A');
    expect(managed(0, Buffer.alloc(0))).toBeUndefined();
    expect(() => managed(3, deflateRawSync('class A'))).toThrow(FormatError);
  });
});

it('survives damage to any source record', () => {
  const pdb = fixture('indexed.pdb');
  const used = [...pdb.keys()].filter((offset) => pdb[offset] !== 0 && pdb[offset] !== 0xff);
  const edits = fc.array(fc.tuple(fc.nat(used.length - 1), fc.nat(255)), { minLength: 5, maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(edits, (changes) => {
      const bytes = Buffer.from(pdb);
      for (const [index, value] of changes) bytes[used[index]!] = value;
      const sources = orWarn(ignore, '', () => openPdbSymbols(bufferSource(bytes), ignore))?.sources;
      for (const name of sources?.embeddedNames() ?? []) sources?.embeddedFile(name);
      for (const path of ['C:\\build\\app\\a.cpp', 'D:\\lib\\depot.cpp']) sources?.originsOf(path);
    }),
  );
});

import { describe, expect, it } from 'vitest';
import { bufferSource } from '../../src/base/byte-source';
import { unsignedOf } from '../../src/base/reader';
import { mostDerived } from '../../src/values/dynamic-type';
import { baseOf } from '../../src/values/parts';
import { builtFile } from '../fixtures/values/values';
import { join, u16, u32 } from '../formats/pdb/build-pdb';
import { fieldList, INT, member, open, struct, typesOf } from '../symbols/pdb/types/build-types';

// The offsets are those that clang's -fdump-record-layouts and -fdump-vtable-layouts give.

const OBJECT = 0x9000;
const module = { start: 0n };
const real = open(bufferSource(builtFile('values', 'o0', 'pdb'))).types;

/** `words` are the 64-bit words in the dump, and `tables` the class of the table at each address. */
function processWith(types, words: Record<number, number>, tables: Record<number, string>) {
  const read = (address, length) => {
    const bytes: number[] = [];
    for (let at = Number(address); bytes.length < length && words[at - (at % 8)] !== undefined; at++) {
      bytes.push(Number(BigInt.asUintN(8, BigInt(words[at - (at % 8)]) >> BigInt(8 * (at % 8)))));
    }
    return Buffer.from(bytes);
  };
  const unsigned = (address, size) =>
    read(address, size).length === size ? unsignedOf(read(address, size)) : undefined;
  const process = {
    target: { cpu: { pointerSize: 8 }, memory: { read, unsigned }, modules: [], moduleAt: () => module },
    debugInfoOf: () => ({ types, classOfVtable: (rva) => tables[rva] }),
  };
  const at = (name, offset) => ({
    type: types.named(name),
    located: { kind: 'memory', address: BigInt(OBJECT + offset) },
    module,
  });
  const describe = ({ type, located }) => located.reason ?? `${type.name}@${Number(located.address) - OBJECT}`;
  return {
    whole: (name, offset) => {
      const found = mostDerived(at(name, offset), process);
      return found && describe(found);
    },
    lastBase: (name, offset) => describe(baseOf(at(name, offset), types.named(name).members().bases.at(-1), process)),
  };
}

const base = (type, offset) => join(u16(0x1400, 3), u32(type), u16(offset));
const VTABLE = join(u16(0x1409, 0), u32(0x603));

describe('multiple inheritance', () => {
  const words = { [OBJECT]: 0x100, [OBJECT + 16]: 0x200 };

  it('finds the whole object from either base without the binary', () => {
    const { whole } = processWith(real, words, { 0x100: 'Widget', 0x200: 'Widget' });
    expect([whole('Named', 0), whole('Sized', 16), whole('Widget', 0)]).toEqual(['Widget@0', 'Widget@0', undefined]);
  });

  it('gives nothing for a class that does not derive from the type, or whose other vtable disagrees', () => {
    const { whole } = processWith(real, words, { 0x100: 'Named', 0x200: 'Widget' });
    expect([whole('Sized', 0), whole('Sized', 16), whole('Sized', 64)]).toEqual([undefined, undefined, undefined]);
  });

  describe('of one base twice', () => {
    const { types } = typesOf([
      fieldList(VTABLE),
      struct('A', { size: 8, fields: 0x1000 }),
      fieldList(base(0x1001, 0), base(0x1001, 8)),
      struct('D', { size: 16, fields: 0x1002 }),
    ]);
    const wholeWith = (binary) => processWith(types, { [OBJECT + 8]: 0x200, ...binary }, { 0x200: 'D' }).whole('A', 8);

    it('does not guess', () => {
      expect(wholeWith({})).toBeUndefined();
    });

    it("reads MSVC's locator, or Itanium's offset to the top", () => {
      expect(wholeWith({ 0x1f8: 0x300, 0x300: 8 * 2 ** 32 + 1, 0x308: 0 })).toBe('D@0');
      expect(wholeWith({ 0x1f0: -8 })).toBe('D@0');
    });
  });
});

describe('virtual inheritance', () => {
  const words = { [OBJECT]: 0x100, [OBJECT + 16]: 0x200, [OBJECT + 40]: 0x300 };
  const tables = { 0x100: 'Diamond', 0x200: 'Diamond', 0x300: 'Diamond' };

  it('reads the table of virtual bases', () => {
    expect(processWith(real, { ...words, 0x200: 24 * 2 ** 32 }, {}).lastBase('Right', 16)).toBe('Top@40');
  });

  it('works the layout out where the table is not in the dump', () => {
    const { whole, lastBase } = processWith(real, words, tables);
    expect([lastBase('Right', 16), whole('Right', 16), whole('Top', 40)]).toEqual(['Top@40', 'Diamond@0', 'Diamond@0']);
  });

  it('places nothing while a base is being constructed', () => {
    const { whole, lastBase } = processWith(real, words, { ...tables, 0x300: 'Left' });
    expect([lastBase('Left', 0), whole('Top', 40)]).toEqual(['not in the dump', undefined]);
  });

  it("reads Itanium's offset from before the vtable, and does not guess without it", () => {
    const { types } = typesOf([
      fieldList(member('a', INT, 0)),
      struct('A', { fields: 0x1000 }),
      fieldList(join(u16(0x1401, 3), u32(0x1001, 0x674), u16(0, 6)), VTABLE),
      struct('D', { size: 16, fields: 0x1002, unique: '_ZTS1D' }),
    ]);
    const baseWith = (binary) => processWith(types, { [OBJECT]: 0x200, ...binary }, { 0x200: 'D' }).lastBase('D', 0);
    expect([baseWith({ 0x1e8: 8, 0x218: 99 }), baseWith({})]).toEqual(['A@8', 'not in the dump']);
  });
});

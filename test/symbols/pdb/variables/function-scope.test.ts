import { describe, expect, it } from 'vitest';
import { record, text, TEXT_RVA, u16, u32 } from '../../../formats/pdb/build-pdb';
import {
  blockOver,
  bprel,
  compiler,
  EBX,
  ESP,
  extent,
  frame,
  inRegister,
  INT,
  local,
  OPTIMIZED,
  options,
  pdbWith,
  RBP,
  RBX,
  regrel,
  RSP,
  START,
  wholeScope,
} from './msvc';

const X86 = { machine: 0x14c };

function describeLocation(location) {
  const doubt = location.doubt ? '?' : '';
  if (location.kind === 'register') return location.register + doubt;
  if (location.kind === 'global') return `=${location.symbol.value}`;
  if (location.kind === 'pieces') {
    return location.pieces.map((one) => `${one.offset}+${one.size}:${one.locations.map(describeLocation)}`).join(' ');
  }
  return `[${location.base} ${location.offset}]${location.indirect === undefined ? '' : `->${location.indirect}`}${doubt}`;
}

const scopeAt = (pdb, offset) => pdb.debugInfo.scopeAt(TEXT_RVA + START + offset, 0);
const blocksAt = (pdb, offset) =>
  scopeAt(pdb, offset).blocks.map((block) =>
    block.map(({ role, name, locations }) => [role, name, ...locations.map(describeLocation)].join(' ')),
  );

describe("MSVC's debug builds", () => {
  it("tell parameters from locals by the function's type, and hide the compiler's own", () => {
    const names = ['__$ReturnUdt', '__formal', '__formal', '$T1', 'sum'];
    const pdb = pdbWith([frame(64, 2), ...names.map((name, index) => regrel(name, RBP, 8 * index))]);
    expect(blocksAt(pdb, 8)).toEqual([
      ['parameter __formal [rbp 8]', 'parameter __formal [rbp 16]', 'local sum [rbp 32]'],
    ]);
  });

  it('give the blocks that hold the instruction', () => {
    const inner = blockOver(0x20, 8, [bprel('inner', -8), record(0x1107, u32(INT), u16(7), text('seven'))]);
    const pdb = pdbWith(
      [frame(8, 2), blockOver(8, 8, [bprel('other', -4)]), blockOver(0x10, 0x20, [bprel('outer', -4), inner])],
      X86,
    );
    expect(blocksAt(pdb, 0x27)).toEqual([[], ['local outer [ebp -4]'], ['local inner [ebp -8]', 'local seven =7']]);
    expect(blocksAt(pdb, 0x28)).toEqual([[], ['local outer [ebp -4]']]);
  });

  it('follow indirect records', () => {
    const indirect = record(0x1171, u32(16, INT, 4), u16(RSP), text('bound'));
    expect(blocksAt(pdbWith([frame(64, 1), blockOver(0, 64, [indirect])]), 8)[1]).toEqual(['local bound [rsp 16]->4']);
  });

  it('say where the prolog ends', () => {
    expect([3, 4].map((offset) => scopeAt(pdbWith([]), offset).stage)).toEqual(['prolog', 'body']);
  });
});

describe("MSVC's optimized builds", () => {
  const optimized = (children, spec = {}) => pdbWith(children, { flags: OPTIMIZED, ...spec });

  it('show a variable once, and only in its ranges', () => {
    const pdb = optimized([local('a', 1), inRegister(EBX, extent(4, 20, 8, 2)), frame(40, 1), regrel('a', RSP, 48)]);
    const live = [3, 4, 11, 12, 13, 14, 23, 24].filter((offset) => blocksAt(pdb, offset)[0][0].endsWith('ebx'));
    expect(live).toEqual([4, 11, 14, 23]);
    expect(blocksAt(pdb, 24)).toEqual([['parameter a']]);
  });

  it('doubt a slot with no live range, and a register that only some paths set', () => {
    const ranges = [wholeScope(48), inRegister(RBX, extent(8, 8)), inRegister(EBX, extent(16, 8), 1)];
    const pdb = optimized([local('a', 1), ...ranges, frame(40, 1)]);
    expect([8, 16, 24].map((offset) => blocksAt(pdb, offset)[0][0])).toEqual([
      'parameter a rbx [rsp 48]?',
      'parameter a ebx? [rsp 48]?',
      'parameter a [rsp 48]?',
    ]);
  });

  it('count locals and parameters from their own bases', () => {
    const relative = (offset) => record(0x1142, u32(offset), extent(4, 8));
    const pdb = optimized([local('a', 1), relative(8), local('b'), relative(-16), frame(40, 1, 3)], X86);
    expect(blocksAt(pdb, 4)).toEqual([['parameter a [ebx 8]', 'local b [vframe -16]']]);
  });

  it('put a variable together from a register, a spilled member and an indirect range', () => {
    const low = record(0x1143, u16(EBX, 0), u32(0), extent(4, 8));
    const high = record(0x1145, u16(30006, (4 << 4) | 1), u32(-4), extent(4, 4));
    const indirect = record(0x1177, u16(EBX, 0), u32(8, 12), extent(12, 4));
    const pdb = optimized([local('wide', 0, 0x13), low, high, indirect], X86);
    expect([4, 8, 12].map((offset) => blocksAt(pdb, offset)[0][0])).toEqual([
      'local wide 0+4:ebx 4+4:[vframe -4]',
      'local wide 0+4:ebx',
      'local wide [ebx 8]->12',
    ]);
  });

  it('keep the ranges of a file static apart from the variable before it', () => {
    const fileStatic = record(0x1153, u32(INT, 0), u16(0x600), text('count'));
    expect(blocksAt(optimized([local('a'), fileStatic, inRegister(EBX, extent(0, 8))]), 4)).toEqual([
      ['local a', 'static count ebx'],
    ]);
  });

  it('take no local for a parameter whose record is gone', () => {
    const pdb = optimized([frame(8, 1), regrel('a', ESP, 4), regrel('b', ESP, -4)], X86);
    expect(blocksAt(pdb, 8)).toEqual([['parameter a [vframe 4]?', 'local b [vframe -4]?']]);
  });

  it('are followed through a reordering of the image', () => {
    const [linked, moved] = [TEXT_RVA + START, 0x9000];
    const debug = { 3: u32(moved, linked, moved + 0x80, 0), 4: u32(linked, moved, linked + 0x80, 0) };
    const pdb = optimized([local('a'), inRegister(EBX, extent(4, 4))], { debug });
    expect([3, 4].map((offset) => pdb.debugInfo.scopeAt(moved + offset, 0).blocks[0][0].locations.length)).toEqual([
      0, 1,
    ]);
  });

  it.each([
    [[compiler(16), options('-Zi -O2 -Ob1')], true],
    [[compiler(16), options('-O1 -Oy-')], true],
    [[compiler(16), options('-Od -Ob1 -IC:\\x-O2')], false],
    [[compiler(16), options('-O2 -Od')], false],
    [[compiler(16), options('-Zi')], false],
    [[compiler(16)], true],
    [[compiler(16, 0x100)], false],
    [[compiler(19)], false],
  ])("are known by an old compiler's options, which flags no function (%#)", (head, expected) => {
    expect(pdbWith([frame(8, 1)], { head }).unwind.frameLayoutAt(TEXT_RVA + START).optimized).toBe(expected);
  });
});

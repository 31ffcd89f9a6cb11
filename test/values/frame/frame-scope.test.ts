import { describe, expect, it } from 'vitest';
import { ARM64 } from '../../../src/arch/arm64';
import { X64 } from '../../../src/arch/x64';
import { bufferSource } from '../../../src/base/byte-source';
import { openTarget } from '../../../src/target/open-target';
import { CodeMap } from '../../../src/unwind/code-map';
import { enclosingScopes } from '../../../src/values/frame/enclosing';
import { registerValue } from '../../../src/values/frame/registers';
import { addressOf, readInteger } from '../../../src/values/value';
import { buildDump } from '../../fixtures/synth/dump';
import { TEXT_RVA } from '../../formats/pdb/build-pdb';
import { blockOver, frame, pdbWith, RBP, regrel, START } from '../../symbols/pdb/variables/msvc';
import { scopesOf } from './scopes';

const BASE = 0x400000n;
const ENTRY = BASE + BigInt(TEXT_RVA + START);
const [SP, FP, CALLERS_SP] = [0x7000n, 0x7020n, 0x7068n];
const SET_EARLY = Buffer.from('c7450401000000', 'hex');

/** A debug build's frame of 0x40 bytes above RBP, with `early` at RBP+4 and `late` at RBP+0x24. */
function scopeWith({ offset = 0x20, state = 'loaded', code = false, registers = { rbp: FP }, ...physical } = {}) {
  const symbols = pdbWith([
    frame(0x40, 2),
    regrel('a', RBP, 0x48),
    blockOver(0, 0x80, [regrel('early', RBP, 4), regrel('late', RBP, 0x24)]),
  ]);
  const memory = code ? [{ address: ENTRY, bytes: Buffer.concat([Buffer.alloc(8, 0x90), SET_EARLY], 0x80) }] : [];
  const dump = buildDump({ cpu: 'x64', modules: [{ path: 'app.exe', base: BASE, size: 0x10000 }], memory });
  const target = openTarget(bufferSource(dump), { warn: expect.fail, binaries: () => undefined });
  const map = new CodeMap(target, () => ({ symbols, state, functionTable: undefined, isCode: () => true }));
  const frameAt = (pc, sp, others) => ({
    pc,
    sp,
    registers: new Map(Object.entries({ rip: pc, rsp: sp, ...others })),
    position: 'return-address',
    foundBy: 'frame records',
    guessed: false,
  });
  const frames = [
    { ...frameAt(ENTRY + BigInt(offset), SP, registers), ...physical },
    frameAt(1n, CALLERS_SP, { rbp: 0x7100n }),
  ];
  return scopesOf(target, map, frames)[0].scope;
}

describe("a debug build's variable", () => {
  it('has no doubt in the body', () => {
    expect(scopeWith().variable('early')).toMatchObject({ located: { address: FP + 4n }, doubt: undefined });
  });

  it.each([
    [{ guessed: true }, /guessed/],
    [{ state: 'forced' }, /another build/],
    [{ offset: 3, position: 'interrupted' }, /setting up its frame/],
  ])('is unsure with %o', (options, doubt) => {
    expect(scopeWith(options).variable('early').doubt).toMatch(doubt);
  });

  it("is optimized out while RBP is the caller's", () => {
    const scope = scopeWith({ offset: 1, position: 'interrupted', registers: { rbp: 0x7100n } });
    expect(scope.variable('a').located).toEqual({ kind: 'unavailable', reason: 'optimized out' });
  });

  it('is unsure until the code has named its slot', () => {
    const scope = scopeWith({ code: true });
    expect(['a', 'early', 'late'].map((name) => scope.variable(name).doubt)).toEqual([
      undefined,
      undefined,
      'it has not been set yet',
    ]);
  });

  it('is found from the return address where RBP was lost, unless no callee saved that value', () => {
    const addressWith = (possibleFps) => addressOf(scopeWith({ registers: {}, possibleFps }).variable('early'));
    expect([undefined, [0x7100n, FP], [0x7100n]].map(addressWith)).toEqual([FP + 4n, FP + 4n, undefined]);
  });
});

describe('a part of a register', () => {
  it.each([
    [X64, 'rax', { eax: 0x55667788n, ax: 0x7788n, al: 0x88n, ah: 0x77n }],
    [X64, 'rsi', { esi: 0x55667788n, sil: 0x88n }],
    [X64, 'r8', { r8d: 0x55667788n, r8w: 0x7788n, r8b: 0x88n }],
    [ARM64, 'fp', { x29: 0x1122334455667788n, w29: 0x55667788n }],
  ])('has its own bits (%#)', (cpu, whole, parts) => {
    const registers = new Map([[whole, 0x1122334455667788n]]);
    for (const [name, value] of Object.entries(parts)) {
      expect(readInteger(registerValue(name, registers, cpu), undefined), name).toBe(value);
    }
  });
});

describe('the scopes around a function', () => {
  it.each([
    ['main', []],
    ['a::B<c::D>::f<e::F>', ['a::B<c::D>', 'a']],
    ['a::B::operator<', ['a::B', 'a']],
    ['B::operator c::D', ['B']],
    ["`anonymous namespace'::f", ["`anonymous namespace'"]],
    ["`W::run'::`2'::<lambda_1>::operator()", ["`W::run'::`2'::<lambda_1>", "`W::run'::`2'", "`W::run'", 'W']],
  ])('of %s', (name, expected) => {
    expect(enclosingScopes(name)).toEqual(expected);
  });
});

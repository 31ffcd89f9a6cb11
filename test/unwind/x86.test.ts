import { expect, test } from 'vitest';
import { inside, STACK, SYSTEM, walk, type FunctionSpec } from './walker';

const program = (text: string, localBytes = 0): FunctionSpec => ({
  x86: { rule: { kind: 'program', text }, localBytes },
});
const withEbp = (localBytes: number) => program('$T0 $ebp = $eip $T0 4 + ^ = $ebp $T0 ^ = $esp $T0 8 + =', localBytes);

test('recovers the registers that a program names, and no others', () => {
  const { shown, frames } = walk({
    cpu: 'x86',
    functions: [program('$T0 .raSearch = $eip $T0 ^ = $esp $T0 4 + = $ebx $T0 4 - ^ =', 8), {}],
    registers: { eip: inside(0), esi: 5 },
    stack: { 4: 77, 8: inside(1) },
  });
  expect(shown).toEqual(['f0', 'f1']);
  expect([frames[1]?.registers.get('ebx'), frames[1]?.registers.get('esi')]).toEqual([77n, undefined]);
});

test("steps over a callee's arguments, though one points into code", () => {
  const { shown } = walk({
    cpu: 'x86',
    functions: [{ x86: { localBytes: 8, parameterBytes: 8 } }, { x86: { localBytes: 4 }, layout: {} }, {}, {}],
    registers: { eip: inside(0) },
    stack: { 8: inside(1), 16: inside(3, 0), 24: inside(2) },
  });
  expect(shown).toEqual(['f0', 'f1', 'f2']);
});

test('ends when a record claims gigabytes of arguments', () => {
  const functions = [{ x86: { parameterBytes: 0xfffffff0 } }, { x86: {} }];
  expect(walk({ cpu: 'x86', functions, registers: { eip: inside(0) }, stack: { 0: inside(1) } }).shown).toEqual([
    'f0',
    'f1',
  ]);
});

const inFramelessSystemCode = (localBytes: number) =>
  walk({
    cpu: 'x86',
    functions: [withEbp(localBytes), withEbp(0)],
    registers: { eip: SYSTEM + 0x2001, ebp: STACK + 0x40 },
    stack: { 0x1c: inside(0), 0x44: inside(1) },
  }).shown;

test('finds the caller that a frameless system function hides from the EBP chain', () => {
  expect(inFramelessSystemCode(0x20)).toEqual(['702001', 'f0?', 'f1']);
});

test('takes no stale address for that caller, if its frame would not fit', () => {
  expect(inFramelessSystemCode(0x24)).toEqual(['702001', 'f1']);
});

test('does not follow EBP before a function without symbols has set it', () => {
  const { shown } = walk({
    cpu: 'x86',
    functions: [withEbp(0), withEbp(0)],
    registers: { eip: SYSTEM + 0x2001, ebp: STACK + 8 },
    memory: [{ address: SYSTEM + 0x2000, bytes: Buffer.from('558bec83ec10', 'hex') }],
    stack: { 0: STACK + 8, 4: inside(0), 12: inside(1) },
  });
  expect(shown).toEqual(['702001', 'f0', 'f1']);
});

test('leaves a chain of frame pointers that runs in a circle', () => {
  const { shown } = walk({
    cpu: 'x86',
    functions: [withEbp(0), withEbp(0), withEbp(0)],
    registers: { eip: inside(0), ebp: STACK + 0x10 },
    stack: { 0x10: STACK + 0x20, 0x14: inside(1), 0x20: STACK + 0x10, 0x24: inside(2) },
  });
  expect(shown).toEqual(['f0', 'f1', 'f2']);
});

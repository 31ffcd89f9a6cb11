// Records in the shapes that MSVC writes them.
import { expect } from 'vitest';
import { openPdbSymbols } from '../../../../src/symbols/pdb/pdb-symbols';
import { block, buildPdb, join, procedure, record, text, u8, u16, u32 } from '../../../formats/pdb/build-pdb';

export const INT = 0x74;
export const [EBX, ESP, RBX, RBP, RSP] = [20, 21, 329, 334, 335];
export const [START, SIZE] = [0x100, 0x80];
export const OPTIMIZED = 0x80;

export const compiler = (major, flags = 0) =>
  record(0x113c, u32(flags), u16(0xd0, major, 0, 0, 0, major, 0, 0, 0), text('Microsoft (R) Optimizing Compiler'));
export const options = (line) => record(0x113d, u8(0), ['cwd', 'C:\\', 'cmd', line, ''].map(text));
/** A base is 1 for the stack pointer, 2 for the frame pointer and 3 for a third register. */
export const frame = (bytes, localBase, parameterBase = localBase) =>
  record(0x1012, u32(bytes, 0, 0, 0, 0), u16(0), u32((localBase << 14) | (parameterBase << 16)));
export const regrel = (name, base, offset) => record(0x1111, u32(offset, INT), u16(base), text(name));
export const bprel = (name, offset) => record(0x110b, u32(offset, INT), text(name));
export const local = (name, flags = 0, type = INT) => record(0x113e, u32(type), u16(flags), text(name));
/** Offsets count from the function's start, and gaps are pairs of an offset in the range and a length. */
export const extent = (offset, size, ...gaps) => join(u32(START + offset), u16(1, size, ...gaps));
export const inRegister = (register, range, maybe = 0) => record(0x1141, u16(register, maybe), range);
export const wholeScope = (offset) => record(0x1144, u32(offset));

const patched =
  (build, at, ...values) =>
  (offset) => {
    const bytes = build(offset);
    u32(...values).copy(bytes, at);
    return bytes;
  };

export const blockOver = (offset, size, children) => patched(block(children), 12, size, START + offset);

/** A PDB with `void f(int, int)`, whose prolog takes 4 bytes. */
export function pdbWith(children, { flags = 0, head = [compiler(19)], ...spec } = {}) {
  const types = [record(0x1201, u32(2, INT, INT)), record(0x1008, u32(3), u8(0, 0), u16(2), u32(0x1000))];
  const symbols = [...head, patched(procedure('f', START, SIZE, children, flags), 28, 0x1001)];
  return openPdbSymbols(buildPdb({ types, compilands: [{ symbols }], ...spec }), expect.fail);
}

import type { Address } from '../../base/address';
import type { Frame } from '../frame';
import { exactSp, untouched } from '../unwinder';
import type { WalkContext } from '../walk-context';
import { pastThunk } from './call-site';
import { ADD, BP, readArithmetic, readOperands, registerNames, rexAt, SP } from './encoding';

const LONGEST_EPILOG = 48;

export interface Exit {
  /** Where the return address lies. */
  readonly slot: Address;
  readonly saved: ReadonlyMap<string, bigint | undefined>;
}

/** If the code at an x86 or x64 frame's `pc` does nothing but leave its function, runs it. */
export function runEpilog(frame: Frame, walk: WalkContext): (Exit & { poppedBytes: number }) | undefined {
  const { cpu, memory } = walk.target;
  const names = registerNames(cpu.pointerSize);
  const code = memory.read(frame.pc, LONGEST_EPILOG);
  const saved = untouched(frame, walk);
  let sp = exactSp(frame, walk);
  const pop = (from: Address | undefined, register: number): Address | undefined => {
    const name = names[register] ?? '';
    if (from === undefined || register === SP) return undefined;
    if (saved.has(name)) saved.set(name, walk.word(from));
    return from + walk.wordSize;
  };

  for (let offset = 0; sp !== undefined;) {
    const rex = rexAt(code, offset, cpu.pointerSize);
    if (rex) offset++;
    const opcode = code[offset++] ?? 0;
    if (opcode === 0xc3) return { slot: sp, saved, poppedBytes: 0 };
    if (opcode === 0xc2 && offset + 2 <= code.length)
      return { slot: sp, saved, poppedBytes: code.readUInt16LE(offset) };
    if (isTailCall(frame.pc, code, offset - 1, rex, walk)) return { slot: sp, saved, poppedBytes: 0 };
    // Compilers pad after a call, and put a prefix before `ret` for the branch predictor.
    if ((opcode === 0x90 && !rex) || ((opcode === 0xf2 || opcode === 0xf3) && code[offset] === 0xc3)) continue;
    if ((opcode & 0xf8) === 0x58) sp = pop(sp, (opcode & 7) | ((rex & 1) << 3));
    else if (opcode === 0xc9) sp = pop(saved.get(cpu.fp), BP);
    else {
      const release = readRelease(code, offset - 1, rex);
      const base: Address | undefined = release?.from === SP ? sp : saved.get(names[release?.from ?? -1] ?? '');
      if (!release || base === undefined) return undefined;
      sp = base + BigInt(release.bytes);
      offset = release.end;
    }
  }
  return undefined;
}

/** Whether the instruction at `offset` jumps to another function's entry, and not to a piece of this one. */
function isTailCall(start: Address, code: Buffer, offset: number, rex: number, walk: WalkContext): boolean {
  const opcode = code[offset];
  if (opcode === 0xff) {
    // Windows' x64 compilers tell a tail call from a switch by REX.W. An import is always jumped to through its slot.
    const modrm = code[offset + 1] ?? 0;
    return modrm === 0x25 || ((modrm & 0x38) === 0x20 && (rex & 8) !== 0);
  }
  const size = opcode === 0xe9 ? 4 : opcode === 0xeb ? 1 : 0;
  const end = offset + 1 + size;
  if (size === 0 || end > code.length) return false;
  const place = walk.placeAt(pastThunk(walk.target, start + BigInt(end + code.readIntLE(offset + 1, size))));
  return place !== undefined && place.layout()?.rva === place.rva && place.rva !== walk.placeAt(start)?.layout()?.rva;
}

/** `add sp, N`, `lea sp, [reg+N]` or `mov sp, reg`. */
function readRelease(
  code: Buffer,
  offset: number,
  rex: number,
): { from: number; bytes: number; end: number } | undefined {
  const sum = readArithmetic(code, offset, rex);
  if (sum)
    return sum.operation === ADD && sum.register === SP ? { from: SP, bytes: sum.constant, end: sum.end } : undefined;
  const opcode = code[offset];
  const operands = readOperands(code, offset + 1, rex);
  if (!operands) return undefined;
  const { reg, rm, end } = operands;
  if (rm.kind === 'memory') {
    const isLea = opcode === 0x8d && reg === SP;
    return isLea && rm.base !== undefined ? { from: rm.base, bytes: rm.displacement, end } : undefined;
  }
  if (opcode === 0x8b && reg === SP) return { from: rm.register, bytes: 0, end };
  return opcode === 0x89 && rm.register === SP ? { from: reg, bytes: 0, end } : undefined;
}

import type { PointerSize } from '../../base/address';
import { ADD, AX, readArithmetic, readOperands, rexAt, SP, SUB, type Operands } from './encoding';

/** What the start of an x86 or x64 function has done. Offsets count from the slot of the return address. */
export interface Prolog {
  /** How many bytes of code were understood. */
  readonly length: number;
  /** The registers that point into the frame, the stack pointer among them, by number. */
  readonly pointers: ReadonlyMap<number, number>;
  /** Where registers were stored while they still had the caller's values. */
  readonly savedAt: ReadonlyMap<number, number>;
  readonly changed: ReadonlySet<number>;
}

const SIZE_PREFIXES = [0x66, 0xf2, 0xf3];
/** After 0x0f: the stores of vector registers, and the long `nop`. `endbr` decodes alike. */
const HARMLESS_ESCAPES = [0x11, 0x29, 0x7f, 0x1e, 0x1f];

/** Follows `code` from a function's entry for as long as it is what prologs are made of. */
export function readProlog(code: Buffer, pointerSize: PointerSize): Prolog {
  const state = new PrologState(code, pointerSize);
  while (state.length < code.length) {
    const end = state.step();
    if (end === undefined) break;
    state.length = end;
  }
  return state;
}

class PrologState implements Prolog {
  length = 0;
  readonly pointers = new Map([[SP, 0]]);
  readonly savedAt = new Map<number, number>();
  readonly changed = new Set<number>();
  /** The size in EAX for a stack probe. */
  private probed: number | undefined;

  constructor(
    private readonly code: Buffer,
    private readonly pointerSize: PointerSize,
  ) {}

  /** Runs the next instruction and gives its end; changes nothing if it is not understood. */
  step(): number | undefined {
    const { code } = this;
    const prefixed = SIZE_PREFIXES.includes(code[this.length] ?? 0);
    const rex = rexAt(code, this.length + Number(prefixed), this.pointerSize);
    const at = this.length + Number(prefixed) + Number(rex !== 0);
    const opcode = code[at] ?? 0;
    const isWord = !prefixed && (this.pointerSize === 4 || (rex & 8) !== 0);

    if (opcode === 0x90 && !rex) return at + 1;
    if (opcode === 0x0f) {
      return HARMLESS_ESCAPES.includes(code[at + 1] ?? 0) ? readOperands(code, at + 2, rex)?.end : undefined;
    }
    if ((opcode & 0xf8) === 0x50 && !prefixed) return this.push((opcode & 7) | ((rex & 1) << 3), at + 1);
    if (opcode === 0x6a || opcode === 0x68) return this.push(undefined, at + (opcode === 0x6a ? 2 : 5));
    if (opcode === 0xb8 && !rex && !prefixed && at + 5 <= code.length) {
      this.write(AX, undefined);
      this.probed = code.readUInt32LE(at + 1);
      return at + 5;
    }
    // The x64 stack probe leaves every register as it was. The x86 one moves the stack pointer itself.
    if (opcode === 0xe8) return this.pointerSize === 8 && this.probed !== undefined ? at + 5 : undefined;

    const sum = readArithmetic(code, at, rex);
    if (sum) {
      if (sum.register !== SP || (sum.operation !== SUB && sum.operation !== ADD)) return undefined;
      return this.allocate(sum.operation === SUB ? sum.constant : -sum.constant, sum.end);
    }
    const operands = readOperands(code, at + 1, rex);
    return operands && this.move(opcode, operands, isWord ? 'word' : 'part');
  }

  private move(opcode: number, { reg, rm, end }: Operands, width: 'word' | 'part'): number | undefined {
    const pointerIn = (register: number | undefined): number | undefined =>
      width === 'word' ? this.pointers.get(register ?? -1) : undefined;
    if (rm.kind === 'register') {
      const [to, from] = opcode & 2 ? [reg, rm.register] : [rm.register, reg];
      if (opcode === 0x29 || opcode === 0x2b) {
        return to === SP && from === AX && this.probed !== undefined ? this.allocate(this.probed, end) : undefined;
      }
      if ((opcode !== 0x89 && opcode !== 0x8b) || to === SP) return undefined;
      // `mov edi, edi` opens every function that Windows can patch.
      if (to !== from || width === 'part') this.write(to, pointerIn(from));
      return end;
    }
    const base = pointerIn(rm.base);
    const offset = base === undefined ? undefined : base + rm.displacement;
    if (opcode === 0x88 || opcode === 0x89) {
      if (opcode === 0x89 && offset !== undefined) this.save(reg, offset);
      return end;
    }
    if ((opcode !== 0x8d && opcode !== 0x8b) || reg === SP) return undefined;
    this.write(reg, opcode === 0x8d ? offset : undefined);
    return end;
  }

  private push(register: number | undefined, end: number): number | undefined {
    if (end > this.code.length) return undefined;
    this.allocate(this.pointerSize, end);
    if (register !== undefined) this.save(register, this.pointers.get(SP) ?? 0);
    return end;
  }

  private allocate(bytes: number, end: number): number {
    this.pointers.set(SP, (this.pointers.get(SP) ?? 0) - bytes);
    return end;
  }

  private save(register: number, offset: number): void {
    if (!this.changed.has(register) && !this.savedAt.has(register)) this.savedAt.set(register, offset);
  }

  private write(register: number, pointer: number | undefined): void {
    this.changed.add(register);
    if (register === AX) this.probed = undefined;
    if (pointer === undefined) this.pointers.delete(register);
    else this.pointers.set(register, pointer);
  }
}

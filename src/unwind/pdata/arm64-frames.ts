import type { Arm64FrameKind } from '../../formats/pe/unwind-arm64-codes';
import { offsetBy, type FrameState } from './frame-state';
import type { PcPosition } from './pdata-step';

const CONTEXT_UNWOUND_TO_CALL = 0x2000_0000n;

interface FrameLayout {
  readonly pc: number;
  readonly sp: number;
  /** The offset of the context flags, where there are any. */
  readonly flags?: number;
  /** The offset of each register; `undefined` for one that the frame replaces with a value that we cannot find. */
  readonly registers: Readonly<Record<string, number | undefined>>;
}

function run(
  prefix: string,
  first: number,
  last: number,
  offsetOf: (register: number) => number | undefined,
): FrameLayout['registers'] {
  const numbers = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  return Object.fromEntries(numbers.map((register) => [`${prefix}${register}`, offsetOf(register)]));
}

const LAYOUTS: Readonly<Record<Arm64FrameKind, FrameLayout>> = {
  machine: { sp: 0, pc: 8, registers: {} },
  trap: { sp: 0x98, pc: 0x148, registers: { lr: 0x138, fp: 0x140, ...run('d', 8, 15, () => undefined) } },
  context: {
    flags: 0,
    sp: 0x100,
    pc: 0x108,
    registers: { fp: 0xf0, lr: 0xf8, ...run('x', 19, 28, (x) => 8 + x * 8), ...run('d', 8, 15, (d) => 0x110 + d * 16) },
  },
  // An x64 context, as ARM64EC maps the registers onto it.
  'ec-context': {
    flags: 0x30,
    sp: 0x98,
    pc: 0xf8,
    registers: {
      ...{ x27: 0x90, fp: 0xa0, x25: 0xa8, x26: 0xb0, lr: 0x120, x23: undefined, x24: undefined, x28: undefined },
      ...run('x', 19, 22, (x) => 0xd8 + (x - 19) * 8),
      ...run('d', 8, 15, (d) => 0x1a0 + d * 16),
    },
  },
};

/** Loads the registers that the system stored at sp when it broke into the thread. */
export function restoreFrame(state: FrameState, kind: Arm64FrameKind): PcPosition {
  const { pc, sp, flags, registers } = LAYOUTS[kind];
  const frame = state.need('sp');
  for (const [name, offset] of Object.entries(registers)) {
    if (offset === undefined) state.set(name, undefined);
    else state.restore(name, offsetBy(frame, offset), 8);
  }
  state.set('pc', state.pointerAt(offsetBy(frame, pc), 'the interrupted address'));
  state.set('sp', state.pointerAt(offsetBy(frame, sp), 'the interrupted stack pointer'));
  if (flags === undefined) return 'interrupted';
  const followsCall = state.pointerAt(offsetBy(frame, flags), 'the saved context') & CONTEXT_UNWOUND_TO_CALL;
  return followsCall ? 'return-address' : 'interrupted';
}

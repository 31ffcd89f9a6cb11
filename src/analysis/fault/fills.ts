import { hex } from '../../base/address';
import { fillPatternOf } from '../../values/display/fill-patterns';
import type { CauseKind } from '../cause';

export interface Fill {
  readonly kind: CauseKind;
  /** The pointer as the fill made it, before any offset. */
  readonly pointer: bigint;
  /** Such as "0xdddddddd, the fill of freed heap memory". */
  readonly text: string;
}

/** A row with no meaning is one of Microsoft's fills, which values are shown with too. */
const FILLS: readonly (readonly [word: number, kind: CauseKind, meaning?: string])[] = [
  [0xdddddddd, 'use-after-free'],
  [0xfeeefeee, 'use-after-free'],
  [0xf0f0f0f0, 'use-after-free', 'memory that page heap freed'],
  [0xe5e5e5e5, 'use-after-free', "memory that Mozilla's allocator freed"],
  [0x5a5a5a5a, 'use-after-free', 'memory that jemalloc freed'],
  [0xefefefef, 'use-after-free', 'memory that PartitionAlloc freed'],
  [0xcccccccc, 'uninitialized'],
  [0xcdcdcdcd, 'uninitialized'],
  [0xbaadf00d, 'uninitialized'],
  [0xc0c0c0c0, 'uninitialized', 'uninitialized memory from page heap'],
  [0xe4e4e4e4, 'uninitialized', "uninitialized memory from Mozilla's allocator"],
  [0xa5a5a5a5, 'uninitialized', 'uninitialized memory from jemalloc'],
  [0xfdfdfdfd, 'buffer-overrun'],
  [0xabababab, 'buffer-overrun'],
];

const FARTHEST_MEMBER = 0x1000n;
const LARGEST_HEADER = 0x100n;

/** The fill that `value` is, or is a member's offset away from. */
export function fillNear(value: bigint | undefined): Fill | undefined {
  if (value === undefined) return undefined;
  for (const [word, kind, meaning] of FILLS) {
    const half = BigInt(word);
    const pointer = [half, (half << 32n) | half].find(
      (start) => value >= start - LARGEST_HEADER && value < start + FARTHEST_MEMBER,
    );
    if (pointer === undefined) continue;
    const bytes = Buffer.alloc(4);
    bytes.writeUInt32LE(word);
    return {
      kind,
      pointer,
      text: `${hex(pointer)}, the fill of ${meaning ?? fillPatternOf(bytes)?.meaning ?? 'memory'}`,
    };
  }
  return undefined;
}

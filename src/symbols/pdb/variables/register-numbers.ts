import { MACHINE_ARM64, MACHINE_X64, MACHINE_X86 } from '../../../formats/pdb/dbi';

export interface NumberedRegister {
  readonly register: string;
  readonly byteOffset: number;
}

/** How CodeView names one CPU's registers. */
export interface RegisterNumbers {
  readonly pointerSize: number;
  readonly byNumber: ReadonlyMap<number, NumberedRegister>;
  /** By the number that a frame record gives for the base of its locals or parameters. */
  readonly frameBases: readonly (string | undefined)[];
}

type Row = readonly [number, NumberedRegister];

const named = (first: number, names: string): Row[] =>
  names.split(' ').map((register, index) => [first + index, { register, byteOffset: 0 }]);

/** `#` in the pattern counts up from `from`. */
const series = (first: number, pattern: string, from: number, count: number, byteOffset = 0): Row[] =>
  Array.from({ length: count }, (_, index) => [
    first + index,
    { register: pattern.replace('#', String(from + index)), byteOffset },
  ]);

/** Eight XMM registers: whole, as four lanes each, then their low and their high halves. */
const vectors = (first: number, from: number): Row[] => [
  ...series(first, 'xmm#', from, 8),
  ...Array.from({ length: 32 }, (_, lane): Row => [
    first + 8 + lane,
    { register: `xmm${from + (lane >> 2)}`, byteOffset: (lane & 3) * 4 },
  ]),
  ...series(first + 40, 'xmm#', from, 8),
  ...series(first + 48, 'xmm#', from, 8, 8),
];

// The x87 registers are left out: they form a stack, and the records do not follow its top.
const X86_FAMILY = [
  ...named(1, 'al cl dl bl ah ch dh bh ax cx dx bx sp bp si di eax ecx edx ebx esp ebp esi edi'),
  ...vectors(154, 0),
];

export const REGISTER_NUMBERS: ReadonlyMap<number, RegisterNumbers> = new Map([
  [
    MACHINE_X86,
    {
      pointerSize: 4,
      byNumber: new Map([...X86_FAMILY, ...series(252, 'ymm#', 0, 8), ...named(30006, 'vframe')]),
      frameBases: [undefined, 'vframe', 'ebp', 'ebx'],
    },
  ],
  [
    MACHINE_X64,
    {
      pointerSize: 8,
      byNumber: new Map([
        ...X86_FAMILY,
        ...vectors(252, 8),
        ...named(324, 'sil dil bpl spl rax rbx rcx rdx rsi rdi rbp rsp'),
        ...['r#', 'r#b', 'r#w', 'r#d'].flatMap((pattern, index) => series(336 + 8 * index, pattern, 8, 8)),
        ...series(368, 'ymm#', 0, 16),
      ]),
      frameBases: [undefined, 'rsp', 'rbp', 'r13'],
    },
  ],
  [
    MACHINE_ARM64,
    {
      pointerSize: 8,
      byNumber: new Map([
        ...series(10, 'w#', 0, 31),
        ...series(50, 'x#', 0, 29),
        ...named(79, 'fp lr sp'),
        ...Object.entries({ s: 100, d: 140, q: 180, b: 230, h: 270, v: 310 }).flatMap(([letter, first]) =>
          series(first, `${letter}#`, 0, 32),
        ),
      ]),
      frameBases: [undefined, 'sp', 'fp', 'x19'],
    },
  ],
]);

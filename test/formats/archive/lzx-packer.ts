import { FRAME, framesOf, type Packer } from './builders';

export type Block = readonly [type: 'verbatim' | 'aligned' | 'uncompressed', size: number];

export interface LzxPlan {
  windowBits: number;
  /** Used in turn until the data ends. */
  blocks: readonly Block[];
  /** The size within which the targets of x86 calls are made absolute. */
  translationSize?: number;
}

class Output {
  readonly frames: Buffer[] = [];
  private bytes: number[] = [];
  private pending = '';

  bits(value: number, count: number) {
    if (count > 0) this.code(value.toString(2).padStart(count, '0'));
  }

  code(bits: string) {
    for (this.pending += bits; this.pending.length >= 16; this.pending = this.pending.slice(16)) {
      const word = parseInt(this.pending.slice(0, 16), 2);
      this.bytes.push(word & 0xff, word >> 8);
    }
  }

  byte(value: number) {
    this.bytes.push(value);
  }

  pad() {
    this.bits(0, 16 - this.pending.length);
  }

  endFrame() {
    if (this.pending !== '') this.pad();
    this.frames.push(Buffer.from(this.bytes));
    this.bytes = [];
  }
}

/** A complete code in which the first `steep` symbols have the lengths 1, 2, 3 …, so that the rest are long. */
function codeLengths(count: number, steep: number) {
  const bits = Math.ceil(Math.log2(count - steep));
  const shorter = 2 ** bits - (count - steep);
  return Array.from({ length: count }, (_, i) => (i < steep ? i + 1 : steep + bits - (i - steep < shorter ? 1 : 0)));
}

function codesOf(lengths: number[]) {
  const codes: string[] = [];
  for (let length = 1, next = 0; length <= 16; length++, next *= 2) {
    lengths.forEach((own, symbol) => {
      if (own === length) codes[symbol] = (next++).toString(2).padStart(length, '0');
    });
  }
  return codes;
}

function writeLengths(out: Output, lengths: number[], previous: number[]) {
  const preLengths = codeLengths(20, 0);
  const pre = codesOf(preLengths);
  for (const length of preLengths) out.bits(length, 4);
  for (let i = 0; i < lengths.length;) {
    let run = 1;
    while (lengths[i + run] === lengths[i]) run++;
    const change = pre[((previous[i] ?? 0) - lengths[i] + 17) % 17];
    const [symbol, least, bits] = lengths[i] !== 0 ? [19, 4, 1] : run >= 20 ? [18, 20, 5] : [17, 4, 4];
    run = run < least ? 1 : Math.min(run, least + 2 ** bits - 1);
    if (run > 1) {
      out.code(pre[symbol]);
      out.bits(run - least, bits);
    }
    if (run === 1 || symbol === 19) out.code(change);
    i += run;
  }
}

function withAbsoluteCalls(data: Buffer, size: number) {
  const copy = Buffer.from(data);
  framesOf(copy).forEach((frame, index) => {
    for (let i = 0; i < frame.length - 10; i++) {
      if (frame[i] !== 0xe8) continue;
      const here = index * FRAME + i;
      const relative = frame.readInt32LE(i + 1);
      if (relative >= -here && relative < size) {
        frame.writeInt32LE(here + relative < size ? here + relative : relative - size, i + 1);
      }
      i += 4;
    }
  });
  return copy;
}

const extraBitsOf = (slot: number) => (slot < 4 ? 0 : Math.min(17, Math.floor(slot / 2) - 1));

/** A plain LZX packer that shares nothing with the decoder. cabextract unpacks what it writes. */
export function lzx({ windowBits, blocks, translationSize }: LzxPlan): Packer {
  const bases = [0];
  while (bases[bases.length - 1] < 2 ** windowBits) bases.push(bases.at(-1)! + 2 ** extraBitsOf(bases.length - 1));
  const mainCount = 256 + (bases.length - 1) * 8;

  function pack(original: Buffer) {
    const data = translationSize ? withAbsoluteCalls(original, translationSize) : original;
    const out = new Output();
    const seen = new Map<number, number>();
    let recent = [1, 1, 1];
    let previous = { main: [] as number[], length: [] as number[] };
    let at = 0;
    const advance = (count: number) => {
      at += count;
      if (at % FRAME === 0 || at === data.length) out.endFrame();
    };

    function findMatch(end: number) {
      const limit = Math.min(257, end - at, FRAME - (at % FRAME));
      if (limit < 3) return undefined;
      const key = data.readUIntLE(at, 3);
      const distance = at - (seen.get(key) ?? -Infinity);
      seen.set(key, at);
      if (distance > 2 ** windowBits - 3) return undefined;
      let length = 3;
      while (length < limit && data[at + length] === data[at + length - distance]) length++;
      return { distance, length };
    }

    function writeCompressed(type: Block[0], end: number, index: number) {
      const alignedLengths = codeLengths(8, 2);
      if (type === 'aligned') for (const length of alignedLengths) out.bits(length, 3);
      const unused = index % 2 === 0 ? 0 : 60;
      const lengths = {
        main: codeLengths(mainCount, (index * 3) % 7),
        length: [...codeLengths(249 - unused, 1), ...Array<number>(unused).fill(0)],
      };
      writeLengths(out, lengths.main.slice(0, 256), previous.main);
      writeLengths(out, lengths.main.slice(256), previous.main.slice(256));
      writeLengths(out, lengths.length, previous.length);
      previous = lengths;
      const [main, lengthCodes, aligned] = [lengths.main, lengths.length, alignedLengths].map(codesOf);

      while (at < end) {
        const match = findMatch(Math.min(end, at + 257 - unused));
        if (match === undefined) {
          out.code(main[data[at]]);
          advance(1);
          continue;
        }
        const { distance, length } = match;
        const repeated = recent.indexOf(distance);
        const slot = repeated >= 0 ? repeated : bases.findLastIndex((base) => base <= distance + 2);
        out.code(main[256 + slot * 8 + Math.min(7, length - 2)]);
        if (length >= 9) out.code(lengthCodes[length - 9]);
        if (repeated >= 0) {
          [recent[0], recent[repeated]] = [distance, recent[0]];
        } else {
          recent = [distance, recent[0], recent[1]];
          const extra = distance + 2 - bases[slot];
          const lowBits = type === 'aligned' && extraBitsOf(slot) >= 3 ? 3 : 0;
          out.bits(extra >> lowBits, extraBitsOf(slot) - lowBits);
          if (lowBits > 0) out.code(aligned[extra & 7]);
        }
        advance(length);
      }
    }

    function writeUncompressed(size: number) {
      out.pad();
      for (const distance of recent) for (const shift of [0, 8, 16, 24]) out.byte((distance >> shift) & 0xff);
      for (let left = size; left > 0; left--) {
        out.byte(data[at]);
        if (left === 1 && size % 2 === 1) out.byte(0);
        advance(1);
      }
    }

    out.bits(translationSize ? 1 : 0, 1);
    if (translationSize) out.bits(translationSize, 32);
    for (let index = 0; at < data.length; index++) {
      const [type, planned] = blocks[index % blocks.length];
      const size = Math.min(planned, data.length - at);
      out.bits({ verbatim: 1, aligned: 2, uncompressed: 3 }[type], 3);
      out.bits(size, 24);
      if (type === 'uncompressed') writeUncompressed(size);
      else writeCompressed(type, at + size, index);
    }
    return out.frames;
  }

  return { compression: 3 | (windowBits << 8), blocks: pack };
}

/** Noise, x86 calls, runs, and repeats from near and far. */
export function sampleData(size: number) {
  const data = Buffer.alloc(size + 400);
  let state = 1;
  const random = (below: number) => (state = (state * 48271) % 0x7fffffff) % below;
  const distances = [1, 7, 30];
  for (let at = 0; at < size;) {
    const choice = random(4);
    if (choice === 0 || at < 30) {
      for (let left = random(12); left > 0; left--) data[at++] = random(256);
    } else if (choice === 1) {
      data[at] = 0xe8;
      at = data.writeInt32LE(random(4 * size) - 2 * size, at + 1);
    } else {
      if (choice === 2) distances[random(3)] = 1 + random(at);
      const distance = distances[random(3)];
      for (let left = 3 + random(random(4) === 0 ? 300 : 12); left > 0; left--, at++) data[at] = data[at - distance];
    }
  }
  return data.subarray(0, size);
}

const MIXED: Block[] = [
  ['verbatim', 5001],
  ['aligned', 40000],
  ['uncompressed', 777],
  ['uncompressed', 2],
];

export const LZX_CASES: [name: string, size: number, plan: LzxPlan][] = [
  ['verbatim blocks', 70000, { windowBits: 16, blocks: [['verbatim', 9000]] }],
  ['aligned blocks', 70000, { windowBits: 17, blocks: [['aligned', 50000]] }],
  ['uncompressed blocks across frames', 70000, { windowBits: 15, blocks: [['uncompressed', 40001]] }],
  [
    'an odd uncompressed block that ends a frame',
    40000,
    {
      windowBits: 15,
      blocks: [
        ['verbatim', FRAME - 101],
        ['uncompressed', 101],
      ],
    },
  ],
  ['a window that wraps', 150000, { windowBits: 15, blocks: MIXED }],
  ['far matches in the largest window', 600000, { windowBits: 21, blocks: MIXED }],
  ['translated calls', 70000, { windowBits: 18, blocks: MIXED, translationSize: 100000 }],
  ...Array.from({ length: 16 }, (_, i): [string, number, LzxPlan] => [
    `the padding of an uncompressed block after ${i + 1} bytes`,
    300,
    {
      windowBits: 15,
      blocks: [
        ['verbatim', i + 1],
        ['uncompressed', 3],
      ],
    },
  ]).filter((_, i) => i % 5 === 0),
];

import { FormatError } from '../../base/errors';
import { BitReader, HuffmanCode } from './lzx-bits';

const FRAME_SIZE = 32 * 1024;
const LITERALS = 256;
const SHORTEST_MATCH = 2;
const LONG_MATCH = 7;
/** Below this length, a loop is faster than a call. */
const BULK_COPY = 24;
const VERBATIM = 1;
const ALIGNED = 2;
const UNCOMPRESSED = 3;
const CALL_OPCODE = 0xe8;
const CALLS_TRANSLATED_BELOW = 2 ** 30;

/** How many slots of match distances there are, by the bits of the window's size. */
const SLOT_COUNTS = new Map([30, 32, 34, 36, 38, 42, 50].map((slots, index) => [15 + index, slots]));
const EXTRA_BITS = Uint8Array.from({ length: 50 }, (_, slot) => Math.min(17, Math.max(0, (slot >> 1) - 1)));
const SLOT_BASES = Int32Array.from(EXTRA_BITS, (_, slot) =>
  EXTRA_BITS.subarray(0, slot).reduce((base, bits) => base + (1 << bits), -2),
);

/** LZX as cabinets use it. Each call unpacks one frame; LZX's own blocks run across frames. */
export class LzxDecoder {
  private readonly input = new BitReader();
  private readonly window: Buffer;
  private readonly mainCode: HuffmanCode;
  private readonly lengthCode = new HuffmanCode(249);
  private readonly alignedCode = new HuffmanCode(8);
  private readonly preCode = new HuffmanCode(20);
  private readonly recentDistances: [number, number, number] = [1, 1, 1];
  private blockType = 0;
  private blockSize = 0;
  private blockRemaining = 0;
  private produced = 0;
  private translationSize = 0;

  constructor(windowBits: number) {
    const slots = SLOT_COUNTS.get(windowBits);
    if (slots === undefined) throw new FormatError('its LZX window has an impossible size');
    this.window = Buffer.alloc(1 << windowBits);
    this.mainCode = new HuffmanCode(LITERALS + slots * 8);
  }

  decode(packed: Buffer, size: number): Buffer {
    if (this.produced % FRAME_SIZE !== 0) throw new FormatError('its LZX data goes on after the last frame');
    const { input, window } = this;
    input.append(packed);
    if (this.produced === 0 && input.bits(1) === 1) this.translationSize = input.bits(32);

    const start = this.produced % window.length;
    for (let position = start; position < start + size;) {
      if (this.blockRemaining === 0) this.readBlockHeader();
      const count = Math.min(this.blockRemaining, start + size - position);
      if (this.blockType === UNCOMPRESSED) input.bytes(count).copy(window, position);
      else this.expand(position, position + count);
      this.blockRemaining -= count;
      position += count;
    }
    input.alignToWord();

    const frame = Buffer.from(window.subarray(start, start + size));
    if (this.translationSize !== 0 && this.produced < CALLS_TRANSLATED_BELOW) this.restoreCalls(frame);
    this.produced += size;
    return frame;
  }

  private readBlockHeader(): void {
    const { input } = this;
    if (this.blockType === UNCOMPRESSED) input.bytes(this.blockSize % 2);
    this.blockType = input.bits(3);
    this.blockSize = this.blockRemaining = input.bits(24);
    if (this.blockSize === 0 || this.blockType < VERBATIM || this.blockType > UNCOMPRESSED) {
      throw new FormatError('its LZX data has an impossible block');
    }
    if (this.blockType === UNCOMPRESSED) {
      // The padding is 1 to 16 bits, never none.
      if (input.isAligned) input.bits(16);
      input.alignToWord();
      for (const index of [0, 1, 2]) this.recentDistances[index] = input.bytes(4).readInt32LE(0);
      return;
    }
    if (this.blockType === ALIGNED) this.readPlainLengths(this.alignedCode, 3);
    this.readLengthChanges(this.mainCode.lengths.subarray(0, LITERALS));
    this.readLengthChanges(this.mainCode.lengths.subarray(LITERALS));
    this.mainCode.rebuild();
    this.readLengthChanges(this.lengthCode.lengths);
    this.lengthCode.rebuild();
  }

  private readPlainLengths(code: HuffmanCode, bits: number): void {
    for (let symbol = 0; symbol < code.lengths.length; symbol++) code.lengths[symbol] = this.input.bits(bits);
    code.rebuild();
  }

  /** Code lengths are written as differences from those of the last block, in a small code of their own. */
  private readLengthChanges(lengths: Uint8Array): void {
    const { input, preCode } = this;
    this.readPlainLengths(preCode, 4);
    for (let index = 0; index < lengths.length;) {
      const symbol = preCode.read(input);
      if (symbol === 17 || symbol === 18) {
        const run = symbol === 17 ? 4 + input.bits(4) : 20 + input.bits(5);
        lengths.fill(0, index, (index += run));
      } else {
        const run = symbol === 19 ? 4 + input.bits(1) : 1;
        const change = symbol === 19 ? preCode.read(input) : symbol;
        lengths.fill(((lengths[index] ?? 0) + 34 - change) % 17, index, (index += run));
      }
    }
  }

  private expand(start: number, end: number): void {
    const { input, window, mainCode } = this;
    const beforeWindow = this.produced - (this.produced % window.length);
    let position = start;
    while (position < end) {
      const symbol = mainCode.read(input);
      if (symbol < LITERALS) {
        window[position++] = symbol;
        continue;
      }
      const short = symbol & 7;
      const matchEnd = position + SHORTEST_MATCH + short + (short === LONG_MATCH ? this.lengthCode.read(input) : 0);
      const distance = this.readDistance((symbol - LITERALS) >> 3);
      if (matchEnd > end || distance <= 0 || distance > window.length || distance > beforeWindow + position) {
        throw new FormatError('its LZX data has an impossible match');
      }
      repeat(window, position, matchEnd, distance);
      position = matchEnd;
    }
  }

  private readDistance(slot: number): number {
    const { input, recentDistances: recent } = this;
    let distance: number;
    if (slot < recent.length) {
      distance = recent[slot] ?? 0;
      recent[slot] = recent[0];
    } else {
      const bits = EXTRA_BITS[slot] ?? 0;
      const hasAlignedPart = this.blockType === ALIGNED && bits >= 3;
      const extra = hasAlignedPart ? (input.bits(bits - 3) << 3) + this.alignedCode.read(input) : input.bits(bits);
      distance = (SLOT_BASES[slot] ?? 0) + extra;
      recent[2] = recent[1];
      recent[1] = recent[0];
    }
    recent[0] = distance;
    return distance;
  }

  /** The packer made the targets of x86 calls absolute, so that they repeat. */
  private restoreCalls(frame: Buffer): void {
    const end = frame.length - 10;
    for (let at = frame.indexOf(CALL_OPCODE); at >= 0 && at < end; at = frame.indexOf(CALL_OPCODE, at + 5)) {
      const here = this.produced + at;
      const absolute = frame.readInt32LE(at + 1);
      if (absolute < -here || absolute >= this.translationSize) continue;
      frame.writeInt32LE((absolute >= 0 ? absolute - here : absolute + this.translationSize) | 0, at + 1);
    }
  }
}

/** Fills `start` to `end` with the bytes `distance` before them, which may overlap them or wrap around the window. */
function repeat(window: Uint8Array, start: number, end: number, distance: number): void {
  if (end - start >= BULK_COPY && distance <= start) {
    const from = start - distance;
    for (let to = start; to < end; to += to - from) window.copyWithin(to, from, Math.min(to, from + end - to));
    return;
  }
  const mask = window.length - 1;
  for (let to = start; to < end; to++) window[to] = window[(to - distance) & mask] ?? 0;
}

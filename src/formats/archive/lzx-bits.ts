import { NO_BYTES } from '../../base/byte-source';
import { FormatError } from '../../base/errors';

const LONGEST_CODE = 16;
const QUICK_BITS = 11;
/** No writer leaves this much of one block for the next. */
const LARGEST_CARRY = 64 * 1024;

/** LZX's input: little-endian 16-bit words, each read from its top bit down, with plain bytes between them. */
export class BitReader {
  private input = NO_BYTES;
  private position = 0;
  /** The next `count` bits, at the top. */
  private window = 0;
  private count = 0;

  /** Call only after `alignToWord`. */
  append(bytes: Buffer): void {
    const rest = this.input.subarray(this.position);
    if (rest.length > LARGEST_CARRY) throw new FormatError('its LZX data is longer than its content');
    this.input = rest.length === 0 ? bytes : Buffer.concat([rest, bytes]);
    this.position = 0;
  }

  get isAligned(): boolean {
    return this.count % 16 === 0;
  }

  /** The next 16 bits. Past the end they are zeros, and `alignToWord` finds out if any were used. */
  peek(): number {
    if (this.count < 16) {
      const { input, position } = this;
      const word = position + 1 < input.length ? (input[position] ?? 0) | ((input[position + 1] ?? 0) << 8) : 0;
      this.window |= word << (16 - this.count);
      this.position += 2;
      this.count += 16;
    }
    return this.window >>> 16;
  }

  drop(count: number): void {
    this.window <<= count;
    this.count -= count;
  }

  /** At most 32 bits, as a signed integer where there are 32. */
  bits(count: number): number {
    if (count > 16) return (this.bits(16) << (count - 16)) | this.bits(count - 16);
    const value = this.peek() >>> (16 - count);
    this.drop(count);
    return value;
  }

  alignToWord(): void {
    this.position -= (this.count >> 4) * 2;
    this.window = 0;
    this.count = 0;
    this.requireBytes(0);
  }

  /** Call only after `alignToWord`. */
  bytes(count: number): Buffer {
    this.requireBytes(count);
    return this.input.subarray(this.position, (this.position += count));
  }

  private requireBytes(count: number): void {
    if (this.position + count > this.input.length) throw new FormatError('its LZX data is cut short');
  }
}

/** A canonical Huffman code. Fill `lengths`, then call `rebuild`. */
export class HuffmanCode {
  readonly lengths: Uint8Array;
  /** For each prefix, `symbol << 4 | length`; 0 where the code is longer than the prefix. */
  private readonly quick = new Uint16Array(1 << QUICK_BITS);
  /** For each length, the first 16-bit pattern above its codes, and the place of its first symbol in `symbols`. */
  private readonly limits = new Int32Array(LONGEST_CODE + 1);
  private readonly firsts = new Int32Array(LONGEST_CODE + 1);
  private readonly symbols: Uint16Array;

  constructor(symbolCount: number) {
    this.lengths = new Uint8Array(symbolCount);
    this.symbols = new Uint16Array(symbolCount);
  }

  rebuild(): void {
    const { lengths } = this;
    this.quick.fill(0);
    let pattern = 0;
    let placed = 0;
    for (let length = 1; length <= LONGEST_CODE; length++) {
      this.firsts[length] = placed;
      for (let symbol = lengths.indexOf(length); symbol >= 0; symbol = lengths.indexOf(length, symbol + 1)) {
        const next = pattern + (1 << (LONGEST_CODE - length));
        if (length <= QUICK_BITS) this.quick.fill((symbol << 4) | length, prefixOf(pattern), prefixOf(next));
        this.symbols[placed++] = symbol;
        pattern = next;
      }
      this.limits[length] = pattern;
    }
    if (pattern > 1 << LONGEST_CODE) throw new FormatError('its LZX data has an impossible code table');
  }

  read(input: BitReader): number {
    const pattern = input.peek();
    const entry = this.quick[prefixOf(pattern)] ?? 0;
    if (entry === 0) return this.readLong(input, pattern);
    input.drop(entry & 0xf);
    return entry >> 4;
  }

  private readLong(input: BitReader, pattern: number): number {
    for (let length = QUICK_BITS + 1; length <= LONGEST_CODE; length++) {
      if (pattern >= (this.limits[length] ?? 0)) continue;
      input.drop(length);
      const rank = (pattern - (this.limits[length - 1] ?? 0)) >> (LONGEST_CODE - length);
      return this.symbols[(this.firsts[length] ?? 0) + rank] ?? 0;
    }
    throw new FormatError('its LZX data has an unknown code');
  }
}

function prefixOf(pattern: number): number {
  return pattern >> (LONGEST_CODE - QUICK_BITS);
}

import type { Address } from '../base/address';
import type { Target } from './target';

/** Where a field lies in a 32-bit process and in a 64-bit one. x64 and ARM64 agree. */
export type Offsets = readonly [narrow: number, wide: number];

/** One of Windows' structures, read with no symbols. A field that is not in the dump is `undefined`. */
export class Structure {
  constructor(
    private readonly target: Target,
    readonly address: Address,
  ) {}

  addressOf([narrow, wide]: Offsets): Address {
    const { pointerSize } = this.target.cpu;
    return BigInt.asUintN(pointerSize * 8, this.address + BigInt(pointerSize === 4 ? narrow : wide));
  }

  integer(field: Offsets, size: number): number | undefined {
    const value = this.target.memory.dumped.unsigned(this.addressOf(field), size);
    return value === undefined ? undefined : Number(value);
  }

  pointer(field: Offsets): Address | undefined {
    return this.target.memory.dumped.unsigned(this.addressOf(field), this.target.cpu.pointerSize);
  }

  /** A `UNICODE_STRING`. */
  text(field: Offsets): string | undefined {
    const string = new Structure(this.target, this.addressOf(field));
    const [length, buffer] = [string.integer([0, 0], 2), string.pointer([4, 8])];
    if (length === undefined || buffer === undefined) return undefined;
    const bytes = this.target.memory.dumped.read(buffer, length);
    return bytes.length < length ? undefined : bytes.toString('utf16le');
  }
}

/** An address in the dead process. Always unsigned, and below 2^32 in a 32-bit process. */
export type Address = bigint;

/** An offset from a module's base address. */
export type Rva = number;

export type PointerSize = 4 | 8;

export interface AddressRange {
  readonly start: Address;
  /** The first address past the range. */
  readonly end: Address;
}

export function contains(range: AddressRange, address: Address): boolean {
  return address >= range.start && address < range.end;
}

/** Lower-case hex digits without a prefix, padded to `width`. */
export function hexDigits(value: bigint | number, width = 0): string {
  return value.toString(16).padStart(width, '0');
}

export function hex(value: bigint | number, width = 0): string {
  return `0x${hexDigits(value, width)}`;
}

const RADIX_PREFIXES: Readonly<Record<string, string>> = { '0n': '', '0x': '0x', '0t': '0o', '0y': '0b' };

/** A number as WinDbg reads it: hex unless it says otherwise, with backticks left out. */
export function parseNumber(text: string): bigint | undefined {
  const digits = text.replaceAll('`', '').toLowerCase();
  if (Object.hasOwn(RADIX_PREFIXES, digits)) return 0n;
  if (!/^(0n\d+|0t[0-7]+|0y[01]+|(0x)?[\da-f]+h?)$/.test(digits)) return undefined;
  const prefix = RADIX_PREFIXES[digits.slice(0, 2)];
  return BigInt((prefix === undefined ? `0x${digits}` : prefix + digits.slice(2)).replace(/h$/, ''));
}

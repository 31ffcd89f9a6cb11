/** What Microsoft's debug runtime and heap fill memory with. */
const PATTERNS: ReadonlyMap<number, string> = new Map([
  [0xcccccccc, 'uninitialized stack memory'],
  [0xcdcdcdcd, 'uninitialized heap memory'],
  [0xbaadf00d, 'uninitialized heap memory'],
  [0xdddddddd, 'freed heap memory'],
  [0xfeeefeee, 'freed heap memory'],
  [0xfdfdfdfd, 'guard bytes around a heap block'],
  [0xabababab, 'guard bytes after a heap block'],
]);

export interface FillPattern {
  readonly word: number;
  readonly meaning: string;
}

/** The pattern that all of `bytes` are. Fewer than four can only be one whose bytes are all the same. */
export function fillPatternOf(bytes: Buffer): FillPattern | undefined {
  if (bytes.length === 0) return undefined;
  const word = Buffer.alloc(4, bytes).readUInt32LE();
  const meaning = PATTERNS.get(word);
  return meaning !== undefined && bytes.every((byte, index) => byte === bytes[index % 4])
    ? { word, meaning }
    : undefined;
}

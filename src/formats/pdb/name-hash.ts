/** The hash of a name in the tables of types and of globals, before it is cut to the number of buckets. */
export function hashName(name: Buffer): number {
  let hash = 0;
  let offset = 0;
  for (; offset + 4 <= name.length; offset += 4) hash ^= name.readUInt32LE(offset);
  if (name.length & 2) hash ^= name.readUInt16LE(offset);
  if (name.length & 1) hash ^= name.readUInt8(name.length - 1);
  hash |= 0x20202020;
  hash ^= hash >>> 11;
  return (hash ^ (hash >>> 16)) >>> 0;
}

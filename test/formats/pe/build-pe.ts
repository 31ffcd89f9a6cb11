/** Writes small PE files from the published layout, sharing no code with the reader. */

export const CODE = 0x6000_0020;
export const READ_ONLY = 0x4000_0040;
export const WRITABLE = 0xc000_0040;
export const DISCARDABLE = 0x4200_0040;

export const DIRECTORY = {
  exports: 0,
  imports: 1,
  exceptions: 3,
  relocations: 5,
  debug: 6,
  tls: 9,
  loadConfig: 10,
  importAddresses: 12,
  delayImports: 13,
};

export interface PeSpec {
  machine?: 'x86' | 'x64' | 'arm64';
  timestamp?: number;
  imageBase?: bigint;
  /** By default: code at 0x1000, read-only data at 0x3000, writable data at 0x4000 and discardable data at 0x5000. */
  sections?: { name: string; rva: number; size: number; stored?: number; flags: number }[];
  directories?: Partial<Record<keyof typeof DIRECTORY, [rva: number, size: number]>>;
  /** Bytes by RVA. */
  contents?: Record<number, Buffer>;
}

export const TIMESTAMP = 0x5abc_def0;
export const IMAGE_SIZE = 0x6000;
const SECTIONS = [
  { name: '.text', rva: 0x1000, size: 0x2000, flags: CODE },
  { name: '.rdata', rva: 0x3000, size: 0x1000, flags: READ_ONLY },
  { name: '.data', rva: 0x4000, size: 0x200, flags: WRITABLE },
  { name: '.reloc', rva: 0x5000, size: 0x200, flags: DISCARDABLE },
];

export const u16 = (...values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
export const u32 = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
export const u64 = (...values: bigint[]) => Buffer.from(BigUint64Array.from(values).buffer);

/** The image as a file, and as it lies in memory at its preferred base. */
export function buildPe(spec: PeSpec = {}) {
  const { machine = 'x64', timestamp = TIMESTAMP, imageBase = 0x40_0000n, directories = {}, contents = {} } = spec;
  const sections: NonNullable<PeSpec['sections']> = spec.sections ?? SECTIONS;
  const memory = Buffer.alloc(IMAGE_SIZE);
  const optional = 0x98;
  const table = optional + (machine === 'x86' ? 96 : 112);
  memory.write('MZ');
  memory.writeUInt32LE(0x80, 60);
  memory.write('PE', 0x80);
  u16({ x86: 0x14c, x64: 0x8664, arm64: 0xaa64 }[machine], sections.length).copy(memory, 0x84);
  memory.writeUInt32LE(timestamp, 0x88);
  memory.writeUInt16LE(table + 128 - optional, 0x94);
  memory.writeUInt16LE(machine === 'x86' ? 0x10b : 0x20b, optional);
  if (machine === 'x86') memory.writeUInt32LE(Number(imageBase), optional + 28);
  else memory.writeBigUInt64LE(imageBase, optional + 24);
  u32(0x1000, 0x200).copy(memory, optional + 32);
  u32(IMAGE_SIZE, 0x400).copy(memory, optional + 56);
  memory.writeUInt32LE(16, table - 4);
  for (const [name, entry] of Object.entries(directories)) {
    u32(...entry).copy(memory, table + 8 * DIRECTORY[name as keyof typeof DIRECTORY]);
  }
  for (const [rva, bytes] of Object.entries(contents)) bytes.copy(memory, Number(rva));

  const parts = [memory.subarray(0, 0x400)];
  sections.forEach(({ name, rva, size, stored = size, flags }, index) => {
    const header = table + 128 + 40 * index;
    memory.write(name, header);
    u32(size, rva, stored, Buffer.concat(parts).length, 0, 0, 0, flags).copy(memory, header + 8);
    parts.push(memory.subarray(rva, rva + stored));
  });
  return { file: Buffer.concat(parts), memory };
}

export function merged(...specs: PeSpec[]): PeSpec {
  return specs.reduce((all, spec) => ({
    ...all,
    ...spec,
    directories: { ...all.directories, ...spec.directories },
    contents: { ...all.contents, ...spec.contents },
  }));
}

/** An export table at 0x3400 whose ordinals start at 1. An `rva` from 0x3400 to 0x37ff makes a forwarder. */
export function withExports(entries: { rva: number; name?: string }[]): PeSpec {
  const named = entries.flatMap(({ name }, index) => (name ? [{ name, index, rva: 0x3500 + 0x40 * index }] : []));
  return {
    directories: { exports: [0x3400, 0x400] },
    contents: {
      0x3410: u32(1, entries.length, named.length, 0x3440, 0x3480, 0x34c0),
      0x3440: u32(...entries.map((entry) => entry.rva)),
      0x3480: u32(...named.map((entry) => entry.rva)),
      0x34c0: u16(...named.map((entry) => entry.index)),
      ...Object.fromEntries(named.map((entry) => [entry.rva, Buffer.from(entry.name)])),
    },
  };
}

/** A debug directory at 0x3800, with a CodeView record whose GUID is one byte 16 times over. */
export function withCodeView(guidByte: number, age: number, pdbPath: string): PeSpec {
  const record = Buffer.concat([
    Buffer.from('RSDS'),
    Buffer.alloc(16, guidByte),
    u32(age),
    Buffer.from(`${pdbPath}\0`),
  ]);
  return {
    directories: { debug: [0x3800, 56] },
    contents: { 0x3800: u32(0, 0, 0, 13, 0, 0, 0, 0, 0, 0, 2, record.length, 0x3840, 0), 0x3840: record },
  };
}

/** An exception directory at 0x3a00. */
export function withFunctionTable(...entries: number[][]): PeSpec {
  const table = u32(...entries.flat());
  return { directories: { exceptions: [0x3a00, table.length] }, contents: { 0x3a00: table } };
}

/** Relocation blocks at 0x5000: each a page, and entries with their type in the top four bits. */
export function withRelocations(...blocks: [page: number, ...entries: number[]][]): PeSpec {
  const table = Buffer.concat(blocks.flatMap(([page, ...rest]) => [u32(page, 8 + 2 * rest.length), u16(...rest)]));
  return { directories: { relocations: [0x5000, table.length] }, contents: { 0x5000: table } };
}

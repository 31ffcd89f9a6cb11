import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { bufferSource } from '../../../src/base/byte-source';
import { InputError } from '../../../src/base/errors';
import { LIMITS } from '../../../src/base/limits';
import { listArchive } from '../../../src/formats/archive/archive';
import { portableCrc32 } from '../../../src/formats/archive/crc32';
import { headOf, type ArchiveEntry } from '../../../src/formats/archive/entry';
import { buildCab, buildZip, FRAME, MSZIP, STORED } from './builders';
import { CRASH, fixture, NOTES } from './fixtures';
import { lzx, LZX_CASES, sampleData } from './lzx-packer';

const kindOf = (archive: Buffer) => (archive[0] === 0x50 ? 'zip' : 'cab');

async function contentOf(entry: ArchiveEntry) {
  const chunks = [];
  for await (const chunk of entry.read()) chunks.push(chunk);
  return Buffer.concat(chunks).toString('latin1');
}

async function unpack(archive: Buffer, kind: 'zip' | 'cab' = kindOf(archive)) {
  const files: Record<string, string> = {};
  for (const entry of await listArchive(kind, bufferSource(archive), 'report')) {
    files[entry.name] = await contentOf(entry);
  }
  return files;
}

function flipped(archive: Buffer, offset: number) {
  const copy = Buffer.from(archive);
  copy[offset] ^= 0x10;
  return copy;
}

function countingSource(archive: Buffer) {
  const source = {
    size: archive.length,
    total: 0,
    read(offset: number, length: number) {
      const bytes = bufferSource(archive).read(offset, length);
      source.total += bytes.length;
      return bytes;
    },
  };
  return source;
}

const FILES = { 'notes.txt': NOTES, 'crash.dmp': CRASH };
const TEXTS = { 'notes.txt': NOTES.toString(), 'crash.dmp': CRASH.toString() };

describe('archives of other tools', () => {
  it.each(['deflate.zip', 'zip64.zip', 'mszip.cab'])('unpacks %s', async (name) => {
    expect(await unpack(fixture(name))).toEqual(TEXTS);
  });

  it('unpacks a stored cabinet', async () => {
    expect(await unpack(fixture('stored.cab'))).toEqual({ 'notes.txt': 'It crashed.\n' });
  });
});

describe('ZIP', () => {
  it('takes any name as a label, and leaves out folders', async () => {
    const zip = buildZip({ 'C:\\dumps\\a.dmp': NOTES, '/etc/b': NOTES, '../ç': NOTES, 'logs/': Buffer.alloc(0) });
    expect(Object.keys(await unpack(zip))).toEqual(['C:/dumps/a.dmp', '/etc/b', '../ç']);
  });

  it.each([
    ['an encrypted entry', fixture('encrypted.zip'), 'crash.dmp in report is encrypted'],
    ['an unknown method', fixture('bzip2.zip'), 'crash.dmp in report is packed with bzip2'],
    ['a changed byte', flipped(buildZip(FILES), 5000), 'crash.dmp in report is damaged: its checksum'],
    ['broken deflate data', flipped(fixture('deflate.zip'), 100), 'crash.dmp in report is damaged'],
    ['a cut-off download', fixture('deflate.zip').subarray(0, 300), 'report is a damaged or incomplete ZIP'],
    ['an entry longer than declared', buildZip({ a: CRASH }, 10), 'a in report is damaged: it is longer'],
    ['an entry shorter than declared', buildZip({ a: NOTES }, 2 ** 33), 'a in report is damaged: it is cut short'],
    ['an oversized entry', buildZip({ a: NOTES }, LIMITS.unpackedBytes + 1), 'a in report would unpack to more than'],
  ])('refuses %s by name', async (_, zip, message) => {
    await expect(unpack(zip)).rejects.toThrow(message);
  });

  it("computes the standard's check value where Node has no CRC-32", () => {
    expect(portableCrc32(Buffer.from('6789'), portableCrc32(Buffer.from('12345'), 0))).toBe(0xcbf43926);
  });
});

describe('CAB', () => {
  it('unpacks MSZIP blocks that refer to earlier ones', async () => {
    expect(await unpack(buildCab(FILES, MSZIP))).toEqual(TEXTS);
  });

  it('steps over reserved bytes', async () => {
    expect(await unpack(buildCab(FILES, STORED, 5))).toEqual(TEXTS);
  });

  it.each(LZX_CASES)('unpacks LZX with %s', async (_, size, plan) => {
    const data = sampleData(size);
    const { a } = await unpack(buildCab({ a: data }, lzx(plan)));
    expect(data.equals(Buffer.from(a, 'latin1'))).toBe(true);
  });

  it('reads entries in any order, and at the same time', async () => {
    const [a, b] = await listArchive('cab', bufferSource(buildCab({ a: CRASH, b: NOTES }, MSZIP)), 'report');
    expect(await contentOf(b)).toBe(NOTES.toString());
    expect(await Promise.all([a, b, a].map(contentOf))).toEqual([CRASH, NOTES, CRASH].map(String));
  });

  it('passes over a folder once when its files are read in order', async () => {
    const files = Object.fromEntries(Array.from({ length: 10 }, (_, i) => [`file${i}`, CRASH]));
    const source = countingSource(buildCab(files));
    for (const entry of await listArchive('cab', source, 'report')) await headOf(entry, 16);
    expect(source.total).toBeLessThan(source.size);
  });

  it.each([
    ['a changed byte', flipped(fixture('mszip.cab'), 200), 'notes.txt in report is damaged: its checksum'],
    ['cut-off data', buildCab(FILES).subarray(0, 2 * FRAME), 'crash.dmp in report is damaged: it is cut short'],
    ['a cut-off list', buildCab(FILES).subarray(0, 50), 'report is a damaged or incomplete CAB'],
    ['Quantum', buildCab(FILES, { ...STORED, compression: 2 }), 'notes.txt in report is packed with Quantum'],
    ['a split file', buildCab({ a: NOTES }).fill(0xff, 52, 54), 'a in report is split over several cabinets'],
  ])('refuses %s by name', async (_, cab, message) => {
    await expect(unpack(cab)).rejects.toThrow(message);
  });
});

describe.each([
  ['ZIP', buildZip],
  ['CAB', buildCab],
])('a large entry of a %s', (_, build) => {
  const archive = build({ large: Buffer.alloc(4 << 20) });

  it('gives its first bytes without reading the rest', async () => {
    const source = countingSource(archive);
    const [entry] = await listArchive(kindOf(archive), source, 'report');
    expect(await headOf(entry, 4)).toEqual(Buffer.alloc(4));
    expect(source.total).toBeLessThan(source.size / 8);
  });

  it('stops when cancelled', async () => {
    const [entry] = await listArchive(kindOf(archive), bufferSource(archive), 'report');
    const controller = new AbortController();
    const chunks = entry.read(controller.signal)[Symbol.asyncIterator]();
    await chunks.next();
    controller.abort();
    await expect(chunks.next()).rejects.toMatchObject({ name: 'AbortError' });
  });
});

it.each([
  ['ZIP', fixture('deflate.zip')],
  ['ZIP64', fixture('zip64.zip')],
  ['MSZIP', buildCab(FILES, MSZIP, 2)],
  ['LZX', buildCab({ a: sampleData(6000) }, lzx({ windowBits: 15, blocks: [['aligned', 2000]], translationSize: 9 }))],
])('gives content or an InputError for any damage to %s', async (_, archive) => {
  const offsets = fc.nat(archive.length - 1);
  const changes = fc.array(fc.tuple(offsets, fc.nat(255)), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(changes, fc.option(offsets, { nil: undefined }), async (bytes, cut) => {
      const damaged = Buffer.from(archive);
      for (const [offset, value] of bytes) damaged[offset] = value;
      await unpack(damaged.subarray(0, cut), kindOf(archive)).catch((error) =>
        expect(error).toBeInstanceOf(InputError),
      );
    }),
  );
});

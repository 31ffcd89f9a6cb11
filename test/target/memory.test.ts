import fc from 'fast-check';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { PagedFile } from '../../src/base/paged-file';
import { openTarget } from '../../src/target/open-target';
import { buildDump, writeSparseDump } from '../fixtures/synth/dump';
import { STREAM } from '../fixtures/synth/streams';
import { tempFolder } from '../support/temp';
import { directoryEntryOf, open, streamOf } from './open';

const text = (address: number | bigint, content: string) => ({ address, bytes: Buffer.from(content) });

describe("the dump's memory", () => {
  it('agrees with a byte-by-byte model, however its ranges overlap and abut', () => {
    const byteAt = (address: number) => (address * 7 + 1) & 0xff;
    const range = fc.tuple(fc.nat(100), fc.nat(20)).map(([address, length]) => ({
      address,
      bytes: Buffer.from(Array.from({ length }, (_, index) => byteAt(address + index))),
    }));
    const ranges = fc.array(range, { maxLength: 6 });
    fc.assert(
      fc.property(ranges, ranges, range, (listed, memory64, stack) => {
        const { memory } = open({ memory: listed, memory64, threads: [{ stack }] });
        const all = [...listed, ...memory64, stack];
        const has = (at: number) => all.some(({ address, bytes }) => at >= address && at < address + bytes.length);
        const seen = [];
        const expected = [];
        for (let at = 0; at < 125; at++) {
          let [start, end, next] = [at, at, at];
          while (has(start - 1)) start--;
          while (has(end)) end++;
          while (!has(next) && next < at + 30) next++;
          const bytes = Buffer.from(Array.from({ length: Math.min(30, end - at) }, (_, index) => byteAt(at + index)));
          const address = BigInt(at);
          const run = memory.dumpedRangeAt(address);
          seen.push(
            [
              memory.read(address, 30).toString('hex'),
              memory.unsigned(address, 8),
              memory.missingFrom(address, 30),
              run && [run.start, run.end],
            ].join(),
          );
          const word = bytes.length >= 8 ? bytes.readBigUInt64LE() : undefined;
          expected.push([bytes.toString('hex'), word, next - at, has(at) ? [start, end] : undefined].join());
        }
        expect(seen).toEqual(expected);
      }),
    );
  });

  it('reads a word at every offset of a long range', () => {
    const bytes = Buffer.from(Array.from({ length: 9000 }, (_, index) => index % 251));
    const { memory } = open({ memory: [{ address: 0x1001, bytes }] });
    const offsets = Array.from({ length: bytes.length - 3 }, (_, offset) => offset);
    expect(offsets.filter((at) => memory.unsigned(0x1001n + BigInt(at), 4) !== BigInt(bytes.readUInt32LE(at)))).toEqual(
      [],
    );
  });

  it('has a stack that no list repeats', () => {
    const { memory } = open({ threads: [{ stack: text(0x9000, 'stack') }], rawStreams: [{ type: STREAM.memory }] });
    expect(memory.read(0x9000n, 9).toString()).toBe('stack');
  });

  it("does not take the file's header for a stack that has no offset", () => {
    const threads = [{ stack: { address: 0x9000, size: 16 } }];
    expect(open({ threads, memory: [text(0x9004, 'list')] }).memory.missingFrom(0x9000n, 16)).toBe(4);
  });

  it("believes a full dump's list over a stack's offset that has wrapped", () => {
    const memory64 = [text(0x1000, 'heapheap'), text(0x9004, 'true')];
    const dump = buildDump({ threads: [{ stack: { address: 0x9000, size: 8 } }], memory64 });
    streamOf(dump, STREAM.threads).writeUInt32LE(dump.length - 12, 4 + 36);
    expect(open(dump).memory.read(0x9004n, 4).toString()).toBe('true');
  });

  it('does not wrap at the top of the address space', () => {
    const { memory } = open({ memory: [text(2n ** 64n - 4n, 'abcdefgh')] });
    expect([memory.read(2n ** 64n - 4n, 2).toString(), memory.read(0n, 2).length]).toEqual(['ab', 0]);
  });

  it('is shown as far as a file that was cut short goes, with a warning of how much is missing', () => {
    const whole = buildDump({ memory64: [text(0x1000, 'abcdef'), { address: 0x8000, size: 3 << 20 }] });
    const { memory, warnings } = open(whole.subarray(0, whole.length - (3 << 20) - 2));
    expect(warnings).toEqual([expect.stringMatching(/cut short: it lacks at least 3\.0 MB/)]);
    expect([memory.read(0x1000n, 6).toString(), memory.missingFrom(0x1004n, 0x9000)]).toEqual(['abcd', 0x9000]);
  });
});

describe('a binary', () => {
  const ranges = [
    { rva: 2, size: 6 },
    { rva: 12, size: 8 },
  ];
  const read = (rva: number, length: number) => {
    const range = ranges.findLast((candidate) => candidate.rva <= rva)!;
    return Buffer.alloc(Math.min(length, range.rva + range.size - rva), 'b');
  };
  const spec = {
    modules: [{ path: 'a.exe', base: 0x1000, size: 16 }],
    memory: [text(0x1004, 'DD'), text(0x1008, 'D')],
  };

  it("fills the dump's gaps with its constant parts only", () => {
    const { memory } = open(spec, () => ({ ranges, read }));
    expect(memory.read(0x1002n, 20).toString()).toBe('bbDDbbD');
    expect(memory.unsigned(0x1003n, 2)).toBe(0x4462n);
    expect([0xff0n, 0x1002n, 0x1009n, 0x1010n].map((at) => memory.missingFrom(at, 100))).toEqual([18, 0, 3, 100]);
    expect(memory.read(0x100cn, 20).toString()).toBe('bbbb');
    expect(memory.dumped.read(0x1002n, 2)).toHaveLength(0);
  });

  it('is asked for only when a read falls into its module where the dump has nothing', () => {
    const binaries = vi.fn(() => undefined);
    const { memory } = open(spec, binaries);
    memory.read(0x1004n, 2);
    memory.unsigned(0x5000n, 8);
    memory.dumped.read(0x1000n, 8);
    expect(binaries).not.toHaveBeenCalled();
    expect(memory.unsigned(0x1000n, 4)).toBeUndefined();
    expect(binaries).toHaveBeenCalled();
  });
});

describe('a huge dump', () => {
  function openFile(path: string) {
    const file = PagedFile.open(path);
    onTestFinished(() => file.close());
    return { file, memory: openTarget(file, { binaries: () => undefined, warn: expect.unreachable }).memory };
  }

  it('of 20 GB is read only where it is asked, within and after a range of over 4 GB', () => {
    const size = 20n << 30n;
    const memory64 = [{ address: 1n << 40n, size }, text((1n << 40n) + size, 'end')];
    const { file, memory } = openFile(writeSparseDump(join(tempFolder(), 'huge.dmp'), { memory64 }));
    expect(memory.read((1n << 40n) + size - 1n, 9).toString()).toBe('\0end');
    expect(memory.unsigned((1n << 40n) + (5n << 30n), 8)).toBe(0n);
    expect(memory.dumpedRangeAt(1n << 40n)?.end).toBe((1n << 40n) + size + 3n);
    expect(file.size).toBeGreaterThan(20 * 2 ** 30);
    expect(file.bytesRead).toBeLessThan(100_000);
  });

  it('of 500,000 ranges reads their list on first use', () => {
    const count = 500_000;
    const list = Buffer.alloc(16 + count * 16);
    const dump = buildDump({ memory64: [] });
    list.writeUInt32LE(count);
    list.writeUInt32LE(dump.length + list.length, 8);
    for (let index = 0; index < count; index++) {
      list.writeUInt32LE((count - index) * 16, 16 + index * 16);
      list.writeUInt32LE(1, 24 + index * 16);
    }
    directoryEntryOf(dump, STREAM.memory64).writeUInt32LE(list.length, 4);
    directoryEntryOf(dump, STREAM.memory64).writeUInt32LE(dump.length, 8);
    const folder = tempFolder({ 'many.dmp': Buffer.concat([dump, list, Buffer.alloc(count - 1), Buffer.from([42])]) });
    const { file, memory } = openFile(join(folder, 'many.dmp'));
    expect(file.bytesRead).toBeLessThan(100_000);
    expect([memory.unsigned(16n, 1), memory.missingFrom(17n, 99)]).toEqual([42n, 15]);
  });
});

describe('a region', () => {
  it("comes from Windows' memory information", () => {
    const target = open({
      memoryInfo: [
        { address: 0x1000, size: 0x1000, protect: 0x20, type: 0x1000000 },
        { address: 0x2000, size: 0x1000, protect: 0x104 },
        { address: 0x3000, size: 0x1000, state: 0x2000 },
        { address: 0x4000, size: 0x1000, state: 0x10000, protect: 1 },
      ],
    });
    expect([0x1fffn, 0x2000n, 0x3000n, 0x4000n, 0x5000n].map((address) => target.regionAt(address))).toMatchObject([
      { state: 'committed', kind: 'image', readable: true, writable: false, executable: true, guard: false },
      { kind: 'private', writable: true, executable: false, guard: true },
      { state: 'reserved', readable: false },
      { state: 'free', kind: undefined },
      undefined,
    ]);
  });

  it("comes from Linux's maps, between which memory is free", () => {
    const linuxMaps =
      '00100000-00101000 r-xp 00000000 08:01 52     /opt/my app\n' +
      '00200000-00201000 r--s 00000000 08:01 53     /var/data\n' +
      '7ffc00000000-7ffc00001000 rw-p 00000000 00:00 0 \n';
    const target = open({ os: 'linux', linuxMaps, modules: [{ path: '/opt/my app', base: 0x100000 }] });
    const addresses = [0x100000n, 0x101000n, 0x200000n, 0x7ffc00000000n, 0x7ffc00001000n];
    expect(addresses.map((address) => target.regionAt(address))).toMatchObject([
      { kind: 'image', executable: true, writable: false },
      { state: 'free', start: 0x101000n, end: 0x200000n },
      { kind: 'mapped' },
      { kind: 'private', writable: true },
      undefined,
    ]);
  });
});

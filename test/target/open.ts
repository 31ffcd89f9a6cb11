import { bufferSource } from '../../src/base/byte-source';
import { openTarget } from '../../src/target/open-target';
import type { BinaryProvider } from '../../src/target/target';
import { buildDump } from '../fixtures/synth/dump';
import type { DumpSpec } from '../fixtures/synth/spec';

/** A target with the warnings that it has given so far. */
export function open(dump: DumpSpec | Buffer, binaries: BinaryProvider = () => undefined) {
  const warnings: string[] = [];
  const source = bufferSource(Buffer.isBuffer(dump) ? dump : buildDump(dump));
  return { ...openTarget(source, { binaries, warn: (message) => warnings.push(message) }), warnings };
}

/** The bytes of one stream, through which a test can alter the dump. */
export function streamOf(dump: Buffer, type: number) {
  const entry = directoryEntryOf(dump, type);
  return dump.subarray(entry.readUInt32LE(8), entry.readUInt32LE(8) + entry.readUInt32LE(4));
}

export function directoryEntryOf(dump: Buffer, type: number) {
  for (let at = dump.readUInt32LE(12); ; at += 12)
    if (dump.readUInt32LE(at) === type) return dump.subarray(at, at + 12);
}

/** Has every stream that is read. */
export const RICH: DumpSpec = {
  threads: [
    { id: 7, name: 'main', teb: 0x7000, registers: { rip: 0x401000 }, times: { created: 2n ** 57n } },
    { id: 8, stack: { address: 0x9000, bytes: Buffer.alloc(32, 1) } },
  ],
  modules: [
    { path: 'C:\\app.exe', base: 0x400000, version: '1.2.3.4', codeView: { guid: 'AB'.repeat(16), path: 'app.pdb' } },
  ],
  unloadedModules: [{ path: 'gone.dll', base: 0x500000 }],
  memory: [{ address: 0x9010, bytes: Buffer.alloc(32, 1) }],
  memory64: [{ address: 0xa000, bytes: Buffer.alloc(32, 2) }],
  memoryInfo: [{ address: 0x9000, size: 0x1000 }],
  exception: { parameters: [1, 0] },
  misc: { processId: 3, times: { created: 1_600_000_000 } },
  handles: [{ handle: 4, type: 'File', name: '\\a' }],
  comments: { ansi: 'one', wide: 'two' },
  assertion: { expression: 'p', type: 1 },
  breakpadInfo: { dumpThreadId: 8, requestingThreadId: 7 },
  annotations: { simple: { a: 'b' }, modules: [{ index: 0, list: ['c'], simple: { d: 'e' }, objects: { f: 'g' } }] },
  linuxMaps: '00400000-00401000 r-xp 00000000 08:01 5 /app\n',
};

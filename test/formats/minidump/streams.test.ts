import { expect, it } from 'vitest';
import { bufferSource } from '../../../src/base/byte-source';
import { readAssertion, readComments } from '../../../src/formats/minidump/comments';
import { readAnnotations } from '../../../src/formats/minidump/crashpad';
import { readException } from '../../../src/formats/minidump/exception';
import { readHandles } from '../../../src/formats/minidump/handles';
import { readMemoryList } from '../../../src/formats/minidump/memory-lists';
import { Minidump } from '../../../src/formats/minidump/minidump';
import { readModules } from '../../../src/formats/minidump/modules';
import { readLinuxProcessId } from '../../../src/formats/minidump/system';
import { readThreadNames, readThreads } from '../../../src/formats/minidump/threads';
import { pack, padded, u32, u64 } from '../../fixtures/synth/bytes';
import { buildDump } from '../../fixtures/synth/dump';
import type { DumpSpec } from '../../fixtures/synth/spec';
import { STREAM } from '../../fixtures/synth/streams';
import { RICH, streamOf } from '../../target/open';

function read(dump: DumpSpec | Buffer, warnings: string[] = []) {
  return Minidump.open(bufferSource(Buffer.isBuffer(dump) ? dump : buildDump(dump)), (text) => warnings.push(text));
}

const withStream = (type: number, ...parts: Buffer[]) => ({ rawStreams: [{ type, bytes: pack(...parts) }] });

it("skips Breakpad's padding after a list's count", () => {
  expect(readThreads(read(withStream(STREAM.threads, u32(1), u32(0), padded(48, u32(77)))))).toMatchObject([
    { id: 77 },
  ]);
  expect(readModules(read(withStream(STREAM.modules, u32(1), u32(0), padded(108, u64(0x4000)))))).toMatchObject([
    { base: 0x4000n },
  ]);
  const ranges = readMemoryList(read(withStream(STREAM.memory, u32(1), u32(0), u64(0x5000), u32(8), u32(32))));
  expect([ranges.starts[0], ranges.sizes[0], ranges.offsets[0]]).toEqual([0x5000n, 8, 32]);
});

it('reads the extended thread list where there is no plain one', () => {
  const bytes = pack(u32(2), padded(64, u32(5)), padded(64, u32(6)));
  const dump = read({ rawStreams: [{ type: STREAM.threads }, { type: 8, bytes }] });
  expect(readThreads(dump).map(({ id }) => id)).toEqual([5, 6]);
});

it('reads as many records as a stream holds, whatever its count says', () => {
  const warnings: string[] = [];
  expect(readThreads(read(withStream(STREAM.threads, u32(0xffffffff), padded(48, u32(5))), warnings))).toHaveLength(1);
  expect(warnings).toEqual(['The dump lists 4294967295 threads, of which 1 could be read.']);
});

it('reads thread names in any script, and leaves out empty ones', () => {
  const dump = read({ threads: [{ name: '描画 🎨' }, { name: '' }] });
  expect(readThreadNames(dump)).toEqual(new Map([[1, '描画 🎨']]));
});

it('reads each kind of symbol id, and a module with none', () => {
  const guid = '0123456789ABCDEF0011223344556677';
  const records = [
    { guid, age: 26, path: '' },
    { signature: 9, age: 2, path: 'old.pdb' },
    { buildId: 'c0ffee' },
    undefined,
  ];
  const modules = records.map((codeView, index) => ({ path: 'a', base: index << 20, codeView }));
  expect(readModules(read({ modules })).map(({ debugId }) => debugId)).toEqual([
    { kind: 'pdb70', guid, age: 26, symbolPath: '' },
    { kind: 'pdb20', signature: 9, age: 2, symbolPath: 'old.pdb' },
    { kind: 'elf', buildId: Buffer.from('c0ffee', 'hex') },
    undefined,
  ]);
});

it("loses only a module's name or symbol id when that is damaged", () => {
  const modules = [
    { path: 'a.exe', base: 0x10000, version: '1.2.3.4' },
    { path: 'b.dll', base: 0x20000, codeView: Buffer.from('RSDS') },
  ];
  const bytes = buildDump({ modules });
  streamOf(bytes, STREAM.modules).writeUInt32LE(0xfffffff0, 4 + 20);
  const warnings: string[] = [];
  expect(readModules(read(bytes, warnings))).toMatchObject([
    { path: '', version: [1, 2, 3, 4] },
    { path: 'b.dll', debugId: undefined },
  ]);
  expect(warnings).toHaveLength(2);
});

it('takes no more than 15 parameters of an exception', () => {
  const bytes = buildDump({ exception: {} });
  streamOf(bytes, STREAM.exception).writeUInt32LE(1000, 32);
  expect(readException(read(bytes))?.parameters).toHaveLength(15);
});

it('reads handle descriptors of both sizes', () => {
  expect(
    readHandles(read({ handles: [{ handle: 4, type: 'File', name: '\\a', access: 3 }, { handle: 8 }] })),
  ).toMatchObject([
    { value: 4n, type: 'File', name: '\\a', grantedAccess: 3 },
    { value: 8n, type: undefined, name: undefined, grantedAccess: 0 },
  ]);
  const short = withStream(STREAM.handles, u32(16), u32(32), u32(2), u32(0), padded(32, u64(4)), padded(32, u64(8)));
  expect(readHandles(read(short)).map(({ value }) => value)).toEqual([4n, 8n]);
});

it('reads both kinds of comment', () => {
  expect(readComments(read({ comments: { ansi: 'déjà', wide: '崩溃' } }))).toEqual(['déjà', '崩溃']);
});

it("reads Breakpad's assertion, also where a text fills its field", () => {
  const assertion = { expression: 'x'.repeat(128), function: 'f', file: 'a.cpp', line: 12, type: 1 };
  expect(readAssertion(read({ assertion }))).toEqual(assertion);
});

it("reads each kind of Crashpad's annotations", () => {
  expect(readAnnotations(read(RICH))).toEqual([
    { key: 'a', value: 'b' },
    { key: '', value: 'c', moduleIndex: 0 },
    { key: 'd', value: 'e', moduleIndex: 0 },
    { key: 'f', value: 'g', moduleIndex: 0 },
  ]);
});

it('does not show an annotation of a user-defined type as text', () => {
  const dump = read({ annotations: { modules: [{ index: 0, objects: { state: Buffer.alloc(3) } }] } });
  expect(readAnnotations(dump)[0]?.value).toBe('(3 bytes of type 0x8001)');
});

it("takes a Linux process's id from its thread group", () => {
  expect(readLinuxProcessId(read(withStream(0x47670004, Buffer.from('Name:\tapp\nTgid:\t40\nPid:\t41\n'))))).toBe(40);
});

it('keeps no more text than the file can back, however many records share it', () => {
  const modules = Array.from({ length: 200 }, (_, index) => ({ path: index ? '' : 'x'.repeat(30_000), base: index }));
  const bytes = buildDump({ modules });
  const list = streamOf(bytes, STREAM.modules);
  const text = list.readUInt32LE(4 + 20) + 4;
  for (let index = 1; index < modules.length; index++) {
    bytes.writeUInt32LE(0xc0c0, text + 4 * index);
    list.writeUInt32LE(text + 4 * index, 4 + index * 108 + 20);
  }
  const warnings: string[] = [];
  readModules(read(bytes, warnings));
  expect(warnings).toEqual(['Some module names could not be read: a string is too long.']);
});

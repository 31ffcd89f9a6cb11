import fc from 'fast-check';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { bufferSource } from '../../src/base/byte-source';
import { sniff } from '../../src/formats/sniff';
import { buildDump } from '../fixtures/synth/dump';

const raw = (text: string) => Buffer.from(text, 'latin1');

it.each([
  ['minidump', buildDump()],
  ['empty', raw('')],
  ['zeros', Buffer.alloc(10_000)],
  ['zip', raw('PK\x03\x04\x14\0')],
  ['zip', raw('PK\x05\x06\0\0')],
  ['cab', raw('MSCF\0\0\0\0')],
  ['kernel-dump', raw('PAGEDUMP\x0f\0')],
  ['kernel-dump', raw('PAGEDU64\x0f\0')],
  ['user-dump', raw('USERDUMP\x05\0')],
  ['user-dump', raw('USERDU64\x0a\0')],
  ['elf', raw('\x7fELF\x02\x01')],
  ['mach-o', raw('\xcf\xfa\xed\xfe\x07\0')],
  ['pe', raw('MZ\x90\0')],
  ['pdb', raw('Microsoft C/C++ MSF 7.00\r\n\x1aDS')],
  ['pdb', raw('Microsoft C/C++ program database 2.00\r\n')],
  ['gzip', gzipSync(buildDump())],
  ['7z', raw('7z\xbc\xaf\x27\x1c\0')],
  ['rar', raw('Rar!\x1a\x07\x01\0')],
  ['tar', raw(`${'a.dmp'.padEnd(257, '\0')}ustar\0`)],
  ['html', raw('<!DOCTYPE html>\n<html>')],
  ['html', Buffer.from('\ufeff\r\n<!-- sign in -->\n<HTML lang="en">')],
  ['html', Buffer.from('\ufeff<html>', 'utf16le')],
  ['html', Buffer.from('\ufeff<html>', 'utf16le').swap16()],
  ['git-lfs', raw('version https://git-lfs.github.com/spec/v1\n')],
  ['form-upload', raw('--edge\r\nContent-Disposition: form-data; name="prod"\r\n\r\nMDMP\0')],
  ['text', raw('{"error":"<html> expected"}\r\n')],
  ['text', raw('Fehler: Datei ge\xe4ndert')],
  ['unknown', raw('\x01\x02\x03\0')],
])('knows %s by its content (%#)', (kind, bytes) => {
  expect(sniff(bufferSource(bytes))).toBe(kind);
});

it('gives a kind for any bytes', () => {
  fc.assert(
    fc.property(fc.constantFrom('', '\xff\xfe', '\xfe\xff', '<'), fc.uint8Array(), (head, bytes) => {
      expect(sniff(bufferSource(Buffer.concat([raw(head), bytes])))).toBeTypeOf('string');
    }),
  );
});

import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { bufferSource } from '../../../src/base/byte-source';
import { InputError } from '../../../src/base/errors';
import { listArchive } from '../../../src/formats/archive/archive';
import { headOf } from '../../../src/formats/archive/entry';
import { fixturePath } from '../../fixtures/fixtures';

const SOLID = readFileSync(fixturePath('archives', 'solid.7z'));

async function contents(bytes: Buffer) {
  const files = {};
  for (const entry of await listArchive('7z', bufferSource(bytes), 'a.7z')) {
    files[entry.name] = (await headOf(entry, 1 << 20)).toString();
  }
  return files;
}

it('unpacks each file of a solid 7z', async () => {
  const slots = Array.from({ length: 6000 }, (_, index) => `stack slot ${index % 97}\n`);
  expect(await contents(SOLID)).toEqual({ 'crash.dmp': `MDMP${slots.join('')}`, 'notes.txt': 'It crashed.\n' });
});

it('refuses an encrypted, a cut-off and a huge 7z by name', async () => {
  await expect(contents(readFileSync(fixturePath('archives', 'encrypted.7z')))).rejects.toThrow('is encrypted');
  await expect(contents(SOLID.subarray(0, 200))).rejects.toThrow('damaged or incomplete 7z');
  await expect(listArchive('7z', { ...bufferSource(SOLID), size: 2 ** 30 }, 'a.7z')).rejects.toThrow('over 512 MB');
});

it('gives the true files or an InputError for any damaged byte', async () => {
  const whole = await contents(SOLID);
  await fc.assert(
    fc.asyncProperty(fc.nat(SOLID.length - 1), fc.nat(255), async (offset, byte) => {
      const result = await contents(Buffer.from(SOLID).fill(byte, offset, offset + 1)).catch((error) => error);
      if (!(result instanceof InputError)) expect(result).toEqual(whole);
    }),
    { numRuns: 25 },
  );
});

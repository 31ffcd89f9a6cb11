import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ARM64 } from './arm64-model';
import { fixture, loadImage, tableOf } from './image';
import { memoryOf } from './simulate';
import { X64 } from './x64-model';

it.each([
  { name: 'x64', model: X64 },
  { name: 'x64-by-hand', model: X64 },
  { name: 'arm64', model: ARM64 },
])('never throws at any address of a damaged $name', ({ name, model }) => {
  const { code, sections } = loadImage(name);
  const whole = fixture(`${name}.dll`);
  const offset = fc
    .constantFrom(...sections.filter(({ fileSize }) => fileSize > 0))
    .chain(({ fileOffset, size }) => fc.nat(size - 1).map((within) => fileOffset + within));
  const length = fc.oneof(fc.constant(whole.length), offset);
  const position = fc.constantFrom('interrupted' as const, 'return-address' as const);
  const memory = { ...memoryOf([]), unsigned: () => 0xffff_ffff_ffff_fff8n };
  const { registers } = model.enter();
  fc.assert(
    fc.property(
      fc.array(fc.tuple(offset, fc.nat(255)), { minLength: 20 }),
      length,
      position,
      (edits, size, position) => {
        const file = Buffer.from(whole);
        for (const [at, byte] of edits) file[at] = byte;
        const image = tableOf(file.subarray(0, size));
        const kinds = [...code.keys()].map(
          (pc) => model.unwind({ ...image, memory, registers: registers.set(model.pc, pc), position }).kind,
        );
        expect(kinds).toHaveLength(code.size);
      },
    ),
    { numRuns: 25 },
  );
});

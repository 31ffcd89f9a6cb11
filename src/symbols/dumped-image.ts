import { NO_BYTES } from '../base/byte-source';
import { InputError } from '../base/errors';
import { peFromMemory, type Extent, type ImageReader, type PeImage } from '../formats/pe/pe-image';
import type { Memory, Module } from '../target/target';

const PROBE_SIZE = 1 << 20;

/** The module's image in the dump's own memory, if the dump has its headers and they are still the module's. */
export function dumpedImageOf(module: Module, dumped: Memory): PeImage | undefined {
  const size = Number(module.end - module.start);
  const read: ImageReader = (rva, length) =>
    rva >= 0 && rva < size ? dumped.read(module.start + BigInt(rva), Math.min(length, size - rva)) : NO_BYTES;
  const image = ifDumped(() => peFromMemory(read));
  return image?.timestamp === module.timestamp ? image : undefined;
}

/** Most dumps hold little of an image, so a table that cannot be read from one is no cause for a warning. */
export function ifDumped<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return undefined;
  }
}

export function hasAllOf(image: PeImage, { rva, size }: Extent): boolean {
  for (let offset = 0; offset < size; offset += PROBE_SIZE) {
    const length = Math.min(PROBE_SIZE, size - offset);
    if (image.read(rva + offset, length).length < length) return false;
  }
  return true;
}

import { deflateRawSync, gzipSync } from 'node:zlib';

export type Files = Record<string, Buffer>;

export const FRAME = 32768;

/** Little-endian fields, each given as its width in bytes and its value. */
function pack(...fields: [width: number, value: number][]) {
  return Buffer.concat(
    fields.map(([width, value]) => {
      const bytes = Buffer.alloc(width);
      bytes.writeUIntLE(value, 0, Math.min(width, 6));
      return bytes;
    }),
  );
}

/** A ZIP of stored files. `declaredSize` makes the directory lie, in a ZIP64 field. */
export function buildZip(files: Files, declaredSize?: number) {
  let body = Buffer.alloc(0);
  let directory = Buffer.alloc(0);
  for (const [path, data] of Object.entries(files)) {
    const name = Buffer.from(path);
    const extra = declaredSize === undefined ? Buffer.alloc(0) : pack([2, 1], [2, 8], [8, declaredSize]);
    const crc = gzipSync(data).subarray(-8, -4);
    const sizes = pack([4, data.length], [4, extra.length > 0 ? 0xffffffff : data.length]);
    const common = [pack([2, 45], [2, 0x800], [6, 0]), crc, sizes, pack([2, name.length], [2, extra.length])];
    const place = pack([10, 0], [4, body.length]);
    directory = Buffer.concat([directory, pack([4, 0x02014b50], [2, 45]), ...common, place, name, extra]);
    body = Buffer.concat([body, pack([4, 0x04034b50]), ...common, name, extra, data]);
  }
  const count = Object.keys(files).length;
  const end = pack([8, 0x06054b50], [2, count], [2, count], [4, directory.length], [6, body.length]);
  return Buffer.concat([body, directory, end]);
}

export interface Packer {
  compression: number;
  /** One packed block for each 32 KB. */
  blocks(data: Buffer): Buffer[];
}

export function framesOf(data: Buffer) {
  return Array.from({ length: Math.ceil(data.length / FRAME) }, (_, i) => data.subarray(i * FRAME, (i + 1) * FRAME));
}

export const STORED: Packer = { compression: 0, blocks: framesOf };

/** As Microsoft's tools do, and gcab does not, each block refers to the one before. */
export const MSZIP: Packer = {
  compression: 1,
  blocks: (data) =>
    framesOf(data).map((frame, i, frames) =>
      Buffer.concat([Buffer.from('CK'), deflateRawSync(frame, { dictionary: frames[i - 1] })]),
    ),
};

/** A cabinet of one folder, without checksums. `reserve` spare bytes follow every header, as in a signed one. */
export function buildCab(files: Files, packer = STORED, reserve = 0) {
  const data = Buffer.concat(Object.values(files));
  const spare = Buffer.alloc(reserve, 0xee);
  const blocks = packer.blocks(data).map((block, i) => {
    const size = Math.min(FRAME, data.length - i * FRAME);
    return Buffer.concat([pack([4, 0], [2, block.length], [2, size]), spare, block]);
  });
  let offset = 0;
  const records = Object.entries(files).map(([name, { length }]) => {
    const fields = pack([4, length], [4, (offset += length) - length], [2, 0], [4, 0x21], [2, 0xa0]);
    return Buffer.concat([fields, Buffer.from(`${name}\0`)]);
  });
  const extension = reserve > 0 ? Buffer.concat([pack([2, reserve], [1, reserve], [1, reserve]), spare]) : spare;
  const filesAt = 36 + extension.length + 8 + reserve;
  const blocksAt = filesAt + Buffer.concat(records).length;
  return Buffer.concat([
    Buffer.from('MSCF\0\0\0\0'),
    pack([8, blocksAt + Buffer.concat(blocks).length], [8, filesAt], [2, 0x103], [2, 1], [2, records.length]),
    pack([6, reserve > 0 ? 4 : 0]),
    extension,
    pack([4, blocksAt], [2, blocks.length], [2, packer.compression]),
    spare,
    ...records,
    ...blocks,
  ]);
}

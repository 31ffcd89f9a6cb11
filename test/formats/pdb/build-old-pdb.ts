// Writes PDBs as Visual C++ 4 and 6 did, from the format's description. It shares no code with the reader.
import { CODE, join, record, sectionHeader, text, u16, u32, u8 } from './build-pdb';

export const SIGNATURE = 0x5a7be186;
export const AGE = 4;

const PAGE = 1024;
const NONE = Buffer.alloc(0);
const padded = (bytes, unit = 4) => Buffer.concat([bytes], Math.ceil(bytes.length / unit) * unit);
const prefixed = (name) => join(u8(name.length), Buffer.from(name, 'latin1'));

function msf2(streams) {
  const pages = [];
  const store = (bytes) =>
    u16(
      ...Array.from({ length: Math.ceil(bytes.length / PAGE) }, (_, index) =>
        pages.push(padded(bytes.subarray(index * PAGE, (index + 1) * PAGE), PAGE)),
      ),
    );
  const sizes = streams.map((stream) => u32(stream.length, 0xdeadbeef));
  const directory = join(u16(streams.length, 0xcccc), sizes, streams.map(store));
  const root = store(directory);
  const magic = Buffer.from('Microsoft C/C++ program database 2.00\r\n\x1aJG\0\0');
  return join(padded(join(magic, u32(PAGE), u16(1, pages.length + 1), u32(directory.length, 0), root), PAGE), pages);
}

const TOOLSETS = {
  vc4: {
    version: 19950814,
    procedure: ({ name, offset, size }) =>
      record(0x205, u32(0, 0, 0, size, 3, size - 1, offset), u16(1, 0x1001), u8(0), prefixed(name)),
    public: ({ name, offset }) => record(0x203, u32(offset), u16(1, 0), prefixed(name)),
    contribution: ({ offset, size }, index) => u32(1, offset, size, CODE, index),
    contributionsHead: NONE,
    entryTail: 12,
    header: (sizes) => join(u16(0xffff, 4, 5, 0), u32(...sizes, 0)),
  },
  vc6: {
    version: 19970604,
    procedure: ({ name, offset, size }) =>
      record(0x100b, u32(0, 0, 0, size, 3, size - 1, 0x1001, offset), u16(1), u8(0), prefixed(name)),
    public: ({ name, offset }) => record(0x1009, u32(0, offset), u16(1), prefixed(name)),
    contribution: ({ offset, size }, index) => u32(1, offset, size, CODE, index, 0, 0),
    contributionsHead: u32(0xeffe0000 + 19970605),
    entryTail: 20,
    header: (sizes) => join(u32(0xffffffff, 19970606, AGE, 0xffff, 4, 5, ...sizes, 0, 0, 0, 12, 0, 0, 0)),
  },
};

function lineTable({ offset, size, file, lines }) {
  const bounds = u32(offset, offset + size - 1);
  const name = padded(prefixed(file));
  const run = join(
    u16(1, lines.length),
    u32(...lines.map(([at]) => offset + at)),
    u16(...lines.map(([, line]) => line)),
  );
  return padded(join(u16(1, 1), u32(20), bounds, u16(1, 0), u16(1, 0), u32(36 + name.length), bounds, name, run));
}

/**
 * Each function `{ name, offset, size, file, lines }` gets a compiland. The code is 0x2800 bytes, and data follows it.
 * `textRva` adds section headers; `fpo` lists records as `[rva, size, bytes of locals]`.
 */
export function buildOldPdb({ toolset = 'vc6', functions, publics = [], textRva, fpo = [] }) {
  const tools = TOOLSETS[toolset];
  const records = publics.map(tools.public);
  const addressMap = u32(...records.map((_, index) => join(records.slice(0, index)).length));
  const streams = [
    NONE,
    u32(tools.version, SIGNATURE, AGE, 0, 0, 1, 0, 0, 0),
    NONE,
    NONE,
    join(u32(0, addressMap.length, 0, 0, 0, 0, 0), addressMap),
    join(records),
    join(fpo.map(([rva, size, locals]) => u32(rva, size, locals / 4, 0))),
    textRva ? sectionHeader(textRva, 0x2800, CODE) : NONE,
  ];
  const list = functions.map((each, index) => {
    const parts = [join(u32(2), tools.procedure(each), record(6)), lineTable(each)];
    const stream = streams.push(join(parts)) - 1;
    const sizes = u32(...parts.map((part) => part.length));
    const head = join(u32(0), tools.contribution(each, index), u16(0, stream), sizes);
    return padded(join(head, Buffer.alloc(tools.entryTail), text('unit.obj'), text('unit.obj')));
  });
  const segment = (flags, frame, size) => join(u16(flags, 0, 0, frame, 0xffff, 0xffff), u32(0, size));
  const parts = [
    join(list),
    join(tools.contributionsHead, functions.map(tools.contribution)),
    join(u16(3, 3), segment(0x10d, 1, 0x2800), segment(0x10b, 2, 0x10), segment(0x208, 0, 0xffffffff)),
  ];
  streams[3] = join(tools.header(parts.map((part) => part.length)), parts, u16(6, 0xffff, 0xffff, 0xffff, 0xffff, 7));
  return msf2(streams);
}

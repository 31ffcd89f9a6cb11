// Writes small PDBs from the format's description. It shares no code with the reader.

export const u8 = (...values) => Buffer.from(values);
export const u16 = (...values) => Buffer.from(Uint16Array.from(values).buffer);
export const u32 = (...values) => Buffer.from(Uint32Array.from(values).buffer);
export const text = (value) => Buffer.from(`${value}\0`);
export const join = (...parts) => Buffer.concat(parts.flat());
const padded = (bytes) => Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
const NONE = Buffer.alloc(0);

export const CODE = 0x60000020;
export const DATA = 0x40000040;
export const TEXT_RVA = 0x1000;
export const DATA_RVA = 0x100000;

/** A container whose pages lie in falling order from `firstPage` on. The pages before it take no memory. */
export function msf(streams, { pageSize = 512, firstPage = 1 } = {}) {
  const pages = new Map();
  let next = firstPage;
  const store = (bytes) => {
    const count = Math.ceil(bytes.length / pageSize);
    next += count;
    const numbers = Array.from({ length: count }, (_, index) => next - 1 - index);
    numbers.forEach((page, index) => pages.set(page, bytes.subarray(index * pageSize, (index + 1) * pageSize)));
    return u32(...numbers);
  };
  const sizes = streams.map((stream) => stream?.length ?? 0xffffffff);
  const lists = streams.map((stream) => store(stream ?? NONE));
  const directory = join(u32(streams.length, ...sizes), lists);
  const root = store(store(directory));
  const magic = Buffer.from('Microsoft C/C++ MSF 7.00\r\n\x1aDS\0\0\0');
  pages.set(0, join(magic, u32(pageSize, 1, next, directory.length, 0), root));
  const source = {
    size: next * pageSize,
    bytesRead: 0,
    read(offset, length) {
      const bytes = Buffer.alloc(Math.max(0, Math.min(length, source.size - offset)));
      for (let done = 0; done < bytes.length; done += pageSize - ((offset + done) % pageSize)) {
        const page = pages.get(Math.floor((offset + done) / pageSize));
        page?.subarray((offset + done) % pageSize).copy(bytes, done);
      }
      source.bytesRead += bytes.length;
      return bytes;
    },
  };
  return source;
}

export function record(kind, ...fields) {
  const bytes = padded(join(u16(0, kind), ...fields));
  bytes.writeUInt16LE(bytes.length - 2);
  return bytes;
}

/** A record with children. It is written once its offset is known. */
const scope = (kind, fields, children, closer) => (offset) => {
  const inner = laidOut(children, offset + record(kind, u32(0, 0), fields).length);
  const end = offset + record(kind, u32(0, 0), fields).length + inner.length;
  return join(record(kind, u32(0, end), fields), inner, record(closer));
};

function laidOut(records, start) {
  return records.reduce((all, each) => join(all, Buffer.isBuffer(each) ? each : each(start + all.length)), NONE);
}

export const procedure = (name, offset, size, children = [], flags = 0) =>
  scope(0x1110, join(u32(0, size, 4, size - 1, 0, offset), u16(1), u8(flags), text(name)), children, 6);
export const block = (children) => scope(0x1103, join(u32(0, 0), u16(1), text('')), children, 6);
export const separated = (offset, size, parent) => scope(0x1132, join(u32(size, 0, offset, parent), u16(1, 1)), [], 6);
export const site = (id, annotations, children = []) =>
  scope(0x114d, join(u32(id), u8(...annotations)), children, 0x114e);
export const site2 = (id, annotations) => scope(0x115d, join(u32(id, 99), u8(...annotations)), [], 0x114e);

export const subsection = (kind, body) => padded(join(u32(kind, body.length), body));

/** Every PDB built here has these names, and every compiland lists the first two as files 0 and 8. */
const NAMES = ['', 'a.cpp', 'b.h', '$T0 .raSearch =', 'UNIT0.OBJ'];
export const nameOffset = (name) => join(NAMES.slice(0, NAMES.indexOf(name)).map(text)).length;

/** `blocks` maps a file's id to its [offset, line] pairs. */
export function lines(offset, size, blocks) {
  const written = Object.entries(blocks).map(([file, pairs]) =>
    u32(Number(file), pairs.length, 12 + pairs.length * 8, ...pairs.flat()),
  );
  return subsection(0xf2, join(u32(offset), u16(1, 0), u32(size), written));
}

export const sectionHeader = (rva, size, flags) => join(Buffer.alloc(8), u32(size, rva, size, 0, 0, 0, 0, flags));

function typeStream(records, hashStream) {
  const body = join(records);
  const checkpoints = [];
  records.reduce((offset, each, index) => {
    if (index % 64 === 0) checkpoints.push(0x1000 + index, offset);
    return offset + each.length;
  }, 0);
  const head = u32(20040203, 56, 0x1000, 0x1000 + records.length, body.length);
  return [
    join(head, u16(hashStream, 0xffff), u32(4, 0, 0, 0, 0, checkpoints.length * 4, 0, 0), body),
    u32(...checkpoints),
  ];
}

function publicStreams(publics, thunks) {
  const records = publics.map(({ name, offset, section = 1, flags = 2 }) =>
    record(0x110e, u32(flags, offset), u16(section), text(name)),
  );
  let end = 0;
  const map = u32(...records.map((each) => (end += each.length) - each.length));
  return [join(u32(0, map.length, thunks.length, 5, 1, 5, 0), map, u32(...thunks)), join(records)];
}

/**
 * A compiland is `{ name, symbols, subsections, oldLines, ranges }`, each range `[offset, size, flags]` in section 1.
 * `debug` maps a slot of the optional debug header to its stream; `thunks` are the targets of jumps from offset 5 on.
 */
export function buildPdb(spec) {
  const { compilands = [], publics = [], thunks = [], types = [], ids = [], machine = 0x8664, age = 3 } = spec;
  const streams = Array(10).fill(NONE);
  const add = (bytes) => streams.push(bytes) - 1;
  const names = join(NAMES.map(text));
  const guid = Buffer.from('00112233445566778899aabbccddeeff', 'hex');
  streams[1] = join(u32(20000404, 0, 7), guid, u32(7), text('/names'), u32(1, 1, 1, 1, 0, 0, 5));
  streams[1] = join(streams[1], u32(0, 20140508), Buffer.from(spec.features ?? ''));
  streams[5] = join(u32(0xeffeeffe, 1, names.length), names);
  [streams[2], streams[6]] = typeStream(types, 6);
  [streams[4], streams[7]] = typeStream(ids, 7);
  [streams[8], streams[9]] = publicStreams(publics, thunks);

  const files = subsection(0xf4, u32(nameOffset('a.cpp'), 0, nameOffset('b.h'), 0));
  const list = compilands.map(({ name, symbols = [], subsections = [], oldLines = NONE }, index) => {
    const parts = [join(u32(4), laidOut(symbols, 4)), oldLines, join(files, subsections)];
    const sizes = u32(...parts.map((part) => part.length));
    return padded(
      join(Buffer.alloc(34), u16(add(join(parts))), sizes, Buffer.alloc(16), text(name ?? `unit${index}.obj`), u8(0)),
    );
  });
  const second = spec.contributionVersion === 2;
  const pieces = compilands
    .flatMap(({ ranges = [[0, 0x1000]] }, index) =>
      ranges.map(([offset, size, flags = CODE]) => [offset, size, flags, index]),
    )
    .sort((a, b) => a[0] - b[0])
    .map((fields) => join(u32(1, ...fields, 0, 0), second ? u32(0) : NONE));
  const contributions = join(u32(0xeffe0000 + (second ? 20140516 : 19970605)), pieces);
  const debug = {
    5: join(sectionHeader(TEXT_RVA, 0x80000, CODE), sectionHeader(DATA_RVA, 0x100, DATA)),
    ...spec.debug,
  };
  const slots = u16(...Array.from({ length: 11 }, (_, slot) => (debug[slot] ? add(debug[slot]) : 0xffff)));
  const sizes = u32(join(list).length, contributions.length, 0, 0, 0, 0, slots.length, 0);
  const header = join(u32(0xffffffff, 19990903, age), u16(0xffff, 0, 8, 0, 9, 0), sizes, u16(0, machine), u32(0));
  streams[3] = join(header, list, contributions, slots);
  return msf(streams);
}

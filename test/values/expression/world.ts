import { X64 } from '../../../src/arch/x64';
import { X86 } from '../../../src/arch/x86';
import { InputError } from '../../../src/base/errors';
import { arrayOf, pointerTo, PRIMITIVE } from '../../../src/symbols/primitive-types';
import { evaluateText } from '../../../src/values/expression/evaluate';
import { canonicalName, typeName } from '../../../src/values/type-name';
import { addressOf, integerValue, orUnavailable, readFloat, readInteger } from '../../../src/values/value';

const { int, unsigned, char, double } = PRIMITIVE;
const BASE = 0x1000n;

function record(name, size, fields, more = {}) {
  const members = () => ({
    bases: [],
    statics: [],
    nestedTypes: new Map(),
    hasOwnVtable: false,
    fields: fields().map(([name, type, offset, bits]) => ({ name, type, offset, bits })),
    ...more,
  });
  return { kind: 'record', form: 'struct', name, size, members };
}

const fixed = (type, offset) => ({ type, placement: { kind: 'fixed', offset } });
const pointer = (type) => pointerTo(type, 8);

const color = {
  kind: 'enum',
  name: 'Color',
  size: 4,
  underlying: int,
  enumerators: () => ['Red', 'Green'].map((name, index) => ({ name, value: BigInt(index) })),
};
const left = record('Left', 8, () => [
  ['id', int, 0],
  ['width', int, 4],
]);
const right = record(
  'ui::Right',
  8,
  () => [
    ['id', int, 0],
    ['height', int, 4],
  ],
  { statics: ['count', 'unused'].map((name) => ({ name, type: int })), nestedTypes: new Map([['Unit', () => double]]) },
);
const game = record(
  'Game',
  40,
  () => [
    ['score', int, 16],
    ['small', unsigned, 20, { position: 0, length: 3 }],
    ['delta', int, 20, { position: 3, length: 4 }],
    ['next', pointer(game), 24],
    ['color', color, 32],
  ],
  { bases: [fixed(left, 0), fixed(right, 8)] },
);
const box = record('Box<unsigned __int64,Box<char const *> >', 24, () => [], {
  nestedTypes: new Map([['Item', () => PRIMITIVE.short]]),
});
const list = record('List', 1, () => []);
const hidden = record("`anonymous-namespace'::Hidden", 3, () => []);

export const TYPES = { game, left };

/** A process of two modules, with a `Game` at 0x1000, five ints at 0x1040 and a string at 0x1060. */
export function world({ pointerSize = 8, scope: overrides = {} } = {}) {
  const bytes = Buffer.alloc(0x80, 'z');
  [1, 640, 2, 480, 99, 0b1110_101, 0x9000, 0, 1].forEach((number, index) => bytes.writeInt32LE(number, index * 4));
  [10, 20, 30, 40, 50].forEach((number, index) => bytes.writeInt32LE(number, 0x40 + index * 4));
  bytes.write('Hello\0', 0x60);
  const read = (address, length) =>
    address < BASE ? Buffer.alloc(0) : bytes.subarray(Number(address - BASE)).subarray(0, length);

  const [main, engine, bare] = ['game.exe', 'engine.dll', 'bare-core.dll'].map((fileName, index) => ({
    index,
    fileName,
    name: fileName.slice(0, -4).replace('-', '_'),
    start: BASE * BigInt(index + 1),
    end: BASE * BigInt(index + 2),
  }));
  const asked = new Set();
  const constant = (name, value, type = int) => ({ kind: 'constant', name, type, value });
  const info = (types, globals) => ({
    types: { named: (name) => types.find((type) => canonicalName(type.name) === canonicalName(name)) },
    global: (name) => globals.find((one) => one.name === name),
    enumerator: (name) => {
      asked.add(`enumerator ${name}`);
      return [constant('Green', 1n, color), constant('ui::Right::Wide', 5n)].find((one) => one.name === name);
    },
    globals: () => globals,
  });
  const mainGlobals = [
    { kind: 'data', name: 'g_game', type: game, rva: 0 },
    { kind: 'data', name: 'ui::Right::count', type: int, rva: 0x44 },
    { kind: 'typedef', name: 'Score', type: PRIMITIVE.short },
    constant('level', 1n),
    constant('ui::level', 2n),
    constant('n', 77n),
    constant("ui::`anonymous namespace'::secret", 42n),
    constant('Box<int,Box<char> >::depth', 2n),
  ];
  const infos = new Map([
    [main, info([game, left, right, color, box, hidden], mainGlobals)],
    [engine, info([], [constant('level', 3n), constant('frames', 60n)])],
  ]);

  const at = (type, offset) => ({ type, located: { kind: 'memory', address: BASE + BigInt(offset) }, module: main });
  const gone = (type) => ({ type, located: { kind: 'unavailable', reason: 'optimized out' }, module: main });
  const numbers = (start, count) =>
    Array.from({ length: count }, (_, index) => ({ value: at(int, 0x40 + 4 * (start + index)), format: {} }));
  const listRule = {
    items: () => [{ kind: 'sequence', count: 5, slice: numbers }],
    pointer: () => integerValue(pointer(game), BASE, main),
    call: (name) => (name === 'size' ? integerValue(int, 5n) : undefined),
  };
  const process = {
    target: {
      cpu: pointerSize === 8 ? X64 : X86,
      system: { family: 'windows' },
      modules: [main, engine, bare],
      memory: { read },
    },
    visualizers: { find: ({ type }) => (type === list ? listRule : undefined) },
    isMismatched: () => false,
    debugInfoOf: (module) => (asked.add(module.name), infos.get(module)),
  };
  const variables = new Map(
    Object.entries({
      game: at(game, 0),
      p: integerValue(pointer(game), BASE, main),
      ref: integerValue({ ...pointer(game), form: 'reference' }, BASE, main),
      numbers: at(arrayOf(int, 5), 0x40),
      text: integerValue(pointer(char), BASE + 0x60n),
      endless: integerValue(pointer(char), BASE + 0x70n),
      list: at(list, 0),
      n: integerValue(int, 3n),
      $i: integerValue(int, 0n),
      lost: gone(int),
      lostGame: gone(pointer(game)),
      shaky: { ...integerValue(int, 1n), doubt: 'it may be stale' },
    }),
  );
  const scope = {
    process,
    module: main,
    thread: { teb: BASE + 0x40n - 13n * 8n },
    pc: undefined,
    enclosing: [],
    self: () => undefined,
    variable: (name) => variables.get(name),
    variableNames: () => [...variables.keys()],
    register: (name) => (name === 'rax' ? integerValue(PRIMITIVE.unsignedInt64, 7n) : undefined),
    alias: (name) => (name === '$T1' ? PRIMITIVE.unsignedInt64 : name === '$T2' ? integerValue(int, 4n) : undefined),
    call: (name, [first]) => (name === 'twice' ? integerValue(int, 2n * readInteger(first, process)) : undefined),
    assign: (name, value) => {
      if (name !== '$i') throw new InputError('A dump cannot be changed.');
      variables.set(name, value);
    },
    ...overrides,
  };
  return { scope, asked, variables };
}

/** Such as `int 3`, `Game at 0x1000` or `int optimized out`. */
export function describeValue(value, process) {
  const { type } = value;
  const content = orUnavailable(() => {
    if (type.kind === 'record' || type.kind === 'array') return `at 0x${addressOf(value)?.toString(16)}`;
    if (type.kind === 'pointer') return `0x${readInteger(value, process).toString(16)}`;
    return String(type.encoding === 'float' ? readFloat(value, process) : readInteger(value, process));
  });
  return `${typeName(type)} ${content.reason ?? content}`;
}

export function show(text, scope = world().scope) {
  return describeValue(evaluateText(text, scope).value, scope.process);
}

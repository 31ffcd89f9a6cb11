import type { Address } from '../../base/address';
import { readableName } from '../../symbols/demangle';
import { selfAndBases } from '../../values/parts';
import { addressOf } from '../../values/value';
import type { Crash } from '../crash';
import { bounded, textAt } from './dump-text';
import { CPP_EXCEPTION } from './exception-kinds';

/** The object of an exception of Microsoft's C++ ABI. */
export interface Thrown {
  readonly type: string | undefined;
  /** The type and, as far as they are known, its bases. */
  readonly classes: readonly string[];
  /** The text that its `std::exception` holds. */
  readonly what: string | undefined;
  readonly hresult: bigint | undefined;
}

const PRIMITIVES: Readonly<Record<string, string>> = {
  D: 'char',
  F: 'short',
  G: 'unsigned short',
  H: 'int',
  I: 'unsigned int',
  J: 'long',
  K: 'unsigned long',
  M: 'float',
  N: 'double',
  X: 'void',
  _J: 'long long',
  _K: 'unsigned long long',
  _N: 'bool',
  _W: 'wchar_t',
};
/** These begin with their `std::exception`. */
const STANDARD = /^std::(?:exception|bad_\w+|\w+_error|invalid_argument|out_of_range)$/;
/** How many pointers lie before the `HRESULT`. */
const HRESULT_SLOTS = new Map([
  ['_com_error', 1],
  ['ATL::CAtlException', 0],
]);

export function thrownOf(crash: Crash): Thrown | undefined {
  const { exception, target } = crash;
  if (exception?.code !== CPP_EXCEPTION) return undefined;
  const [, object = 0n, throwInfo = 0n, imageBase = 0n] = exception.parameters;
  const { memory, cpu } = target;
  const type =
    typeBySymbol(crash, throwInfo) ?? typeByTables(crash, throwInfo, imageBase) ?? typeByVtable(crash, object);
  const parts = type === undefined ? new Map<string, Address>() : partsOf(crash, type, object, throwInfo);
  const fieldOf = (part: Address | undefined, slot: number, size: number): bigint | undefined =>
    part === undefined ? undefined : memory.unsigned(part + BigInt(slot * cpu.pointerSize), size);
  const standard = parts.get('std::exception') ?? (STANDARD.test(type ?? '') ? object : undefined);
  return {
    type: type === undefined ? undefined : bounded(type),
    classes: [...parts.keys()],
    what: textAt(memory, fieldOf(standard, 1, cpu.pointerSize)),
    hresult: [...HRESULT_SLOTS].map(([name, slot]) => fieldOf(parts.get(name), slot, 4)).find(Boolean),
  };
}

function partsOf({ target, process }: Crash, name: string, object: Address, throwInfo: Address): Map<string, Address> {
  const parts = new Map([[name, object]]);
  const module = target.moduleAt(throwInfo);
  const type = module && process.debugInfoOf(module)?.types.named(name);
  if (type?.kind !== 'record') return parts;
  for (const { part } of selfAndBases({ type, located: { kind: 'memory', address: object }, module }, process)) {
    const address = addressOf(part);
    if (address !== undefined && part.type.kind === 'record') parts.set(part.type.name, address);
  }
  return parts;
}

/** The linker's name for a `ThrowInfo` holds the type's: `_TI2?AVruntime_error@std@@`. */
function typeBySymbol(crash: Crash, throwInfo: Address): string | undefined {
  const place = crash.placeAt(throwInfo);
  const symbols = place?.files.symbols?.directory.around(place.rva).filter(({ rva }) => rva === place.rva) ?? [];
  const code = symbols.map(({ name }) => /^_*TI[CVU]*\d+(.+)/.exec(name)?.[1]).find(Boolean);
  return code === undefined ? undefined : typeOfCode(code);
}

/** From the `ThrowInfo` to its array of catchable types, to the first of them, to its descriptor. */
function typeByTables(crash: Crash, throwInfo: Address, imageBase: Address): string | undefined {
  const { memory, cpu } = crash.target;
  const follow = (from: Address | undefined, offset: bigint): Address | undefined => {
    const link = from === undefined ? undefined : memory.unsigned(from + offset, 4);
    return link ? imageBase + link : undefined;
  };
  const descriptor = follow(follow(follow(throwInfo, 12n), 4n), 4n);
  if (descriptor === undefined) return undefined;
  const address = descriptor + BigInt(2 * cpu.pointerSize);
  // A descriptor lies among the writable data, which no binary supplies as memory, but its name never changes.
  const place = crash.placeAt(address);
  const binary = {
    read: (_: Address, length: number) => place?.files.functionTable?.read(place.rva, length) ?? Buffer.of(),
  };
  const name = textAt(memory, address) ?? textAt(binary, address);
  return name?.startsWith('.') ? typeOfCode(name.slice(1)) : undefined;
}

function typeByVtable(crash: Crash, object: Address): string | undefined {
  const table = crash.target.memory.unsigned(object, crash.target.cpu.pointerSize);
  const place = table === undefined ? undefined : crash.placeAt(table);
  return place && crash.process.debugInfoOf(place.module)?.classOfVtable(place.rva);
}

function typeOfCode(code: string): string | undefined {
  const [, pointer, rest = ''] = /^(?:\?A|(PE?[AB]))?(.*)$/s.exec(code) ?? [];
  const tag = /^(?:[TUV]|W4)(.+@@)$/.exec(rest)?.[1];
  // The demangler gives names of symbols only, so it is asked for that of the class's vtable.
  const name =
    tag === undefined
      ? PRIMITIVES[/^_?[A-Z]$/.exec(rest)?.[0] ?? '']
      : /^(.+)::`vftable'$/.exec(readableName(`??_7${tag}6B@`).name)?.[1];
  return name !== undefined && pointer !== undefined ? `${name} *` : name;
}

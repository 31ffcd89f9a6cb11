import { InputError } from '../../base/errors';
import { plural } from '../../base/text';
import { pointerTo, PRIMITIVE } from '../../symbols/primitive-types';
import type { PrimitiveType, Type } from '../../symbols/types';
import { lastError } from '../frame/globals';
import { follow, partAt } from '../parts';
import type { Process } from '../process';
import type { Scope } from '../scope';
import { integerValue, readInteger, type Value } from '../value';
import { sizeType } from './builtin-types';
import { computed, doubting, integerOf, operandOf, scalarOf } from './operands';

/** The most characters or elements that one call reads. */
const LONGEST_SCAN = 1 << 18;

/** The units of a string or buffer, by index. */
type Units = (index: number) => number;

class Call {
  readonly process: Process;

  constructor(
    private readonly args: readonly Value[],
    readonly scope: Scope,
  ) {
    this.process = scope.process;
  }

  value(position: number): Value {
    const value = this.args[position];
    if (!value) throw new InputError('An argument is missing.');
    return operandOf(value, this.process);
  }

  integer(position: number): bigint {
    return integerOf(this.value(position), this.process);
  }

  /** A `size_t` argument, so -1 is no limit. */
  count(position: number): number {
    return Number(BigInt.asUintN(64, this.integer(position)));
  }

  address(position: number): bigint {
    return readInteger(scalarOf(this.value(position), this.process), this.process);
  }

  units(position: number, unit: PrimitiveType): Units {
    const value = this.value(position);
    const start: Value =
      value.type.kind === 'array' ? value : { ...value, located: { kind: 'memory', address: this.address(position) } };
    return (index) => Number(readInteger(partAt(start, index * unit.size, unit, this.process), this.process));
  }
}

interface Intrinsic {
  readonly arity: number;
  returns(process: Process): Type;
  run(call: Call): bigint | number;
}

/** The first index below `limit` that passes `test`. */
function scan(limit: number, test: (index: number) => boolean): number | undefined {
  for (let index = 0; index < limit; index++) {
    if (index === LONGEST_SCAN) throw new InputError(`No end was found within ${plural(LONGEST_SCAN, 'element')}.`);
    if (test(index)) return index;
  }
  return undefined;
}

function lengthOf(units: Units, limit: number): number {
  return scan(limit, (index) => units(index) === 0) ?? limit;
}

function folded(units: Units): Units {
  return (index) => {
    const unit = units(index);
    return unit >= 65 && unit <= 90 ? unit + 32 : unit;
  };
}

function compare(a: Units, b: Units, limit: number, terminator?: number): number {
  const at = scan(limit, (index) => a(index) !== b(index) || a(index) === terminator);
  return at === undefined ? 0 : Math.sign(a(at) - b(at));
}

const int = (): Type => PRIMITIVE.int;
const size = ({ target }: Process): Type => sizeType(target.cpu.pointerSize);

/** The functions of `<string.h>` for one width of character. */
function stringFunctions(
  str: string,
  mem: string,
  character: PrimitiveType,
  unit: PrimitiveType,
): [string, Intrinsic][] {
  const text = (call: Call, position: number): Units => call.units(position, unit);
  const comparison = (arity: number, view: (units: Units) => Units, terminator?: number): Intrinsic => ({
    arity,
    returns: int,
    run: (call) => compare(view(text(call, 0)), view(text(call, 1)), arity > 2 ? call.count(2) : Infinity, terminator),
  });
  const search = (arity: number, find: (call: Call, units: Units) => number | undefined): Intrinsic => ({
    arity,
    returns: ({ target }) => pointerTo({ ...character, isConst: true }, target.cpu.pointerSize),
    run: (call) => {
      const index = find(call, text(call, 0));
      return index === undefined ? 0 : call.address(0) + BigInt(index * unit.size);
    },
  });
  const sought = (call: Call): number => Number(BigInt.asUintN(unit.size * 8, call.integer(1)));
  const whole = (units: Units): string =>
    Array.from({ length: lengthOf(units, Infinity) }, (_, index) => String.fromCharCode(units(index))).join('');
  const found = (index: number): number | undefined => (index < 0 ? undefined : index);
  const exact = (units: Units): Units => units;
  return [
    [`${str}len`, { arity: 1, returns: size, run: (call) => lengthOf(text(call, 0), Infinity) }],
    [`${str}nlen`, { arity: 2, returns: size, run: (call) => lengthOf(text(call, 0), call.count(1)) }],
    [`${str}cmp`, comparison(2, exact, 0)],
    [`${str}ncmp`, comparison(3, exact, 0)],
    [`${str}icmp`, comparison(2, folded, 0)],
    [`${str}cmpi`, comparison(2, folded, 0)],
    [`${str}nicmp`, comparison(3, folded, 0)],
    [`${mem}cmp`, comparison(3, exact)],
    [`${str}chr`, search(2, (call, units) => found(`${whole(units)}\0`.indexOf(String.fromCharCode(sought(call)))))],
    [`${str}str`, search(2, (call, units) => found(whole(units).indexOf(whole(text(call, 1)))))],
    [`${mem}chr`, search(3, (call, units) => scan(call.count(2), (index) => units(index) === sought(call)))],
  ];
}

function log2(call: Call): number {
  const number = call.integer(0);
  if (number <= 0n) throw new InputError(`${String(number)} has no logarithm.`);
  return number.toString(2).length - 1;
}

function findNonNull(call: Call): number {
  const { process } = call;
  const first = scalarOf(call.value(0), process);
  const isSet = (index: number): boolean =>
    readInteger(scalarOf(follow(first, process, BigInt(index)), process), process) !== 0n;
  return scan(call.count(1), isSet) ?? -1;
}

function getLastError({ scope: { thread, process } }: Call): bigint {
  if (!thread) throw new InputError('There is no thread here.');
  return readInteger(lastError(thread, process), process);
}

const INTRINSICS = new Map<string, Intrinsic>([
  ...stringFunctions('str', 'mem', PRIMITIVE.char, PRIMITIVE.unsignedChar),
  ...stringFunctions('wcs', 'wmem', PRIMITIVE.wchar, PRIMITIVE.wchar),
  ['__log2', { arity: 1, returns: int, run: log2 }],
  ['__findNonNull', { arity: 2, returns: int, run: findNonNull }],
  ['GetLastError', { arity: 0, returns: () => PRIMITIVE.unsignedLong, run: getLastError }],
]);

/** The functions that Visual Studio's debugger works out itself. `undefined` if there is none of this name. */
export function callIntrinsic(name: string, args: readonly Value[], scope: Scope): Value | undefined {
  const intrinsic = INTRINSICS.get(name.replace(/^_(?=str|wcs)/, ''));
  if (!intrinsic) return undefined;
  if (args.length !== intrinsic.arity) throw new InputError(`${name} takes ${plural(intrinsic.arity, 'argument')}.`);
  const type = intrinsic.returns(scope.process);
  const result = computed(type, undefined, () => integerValue(type, BigInt(intrinsic.run(new Call(args, scope)))));
  return doubting(result, ...args);
}

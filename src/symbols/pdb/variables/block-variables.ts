import { readGlobalRecord } from '../../../formats/pdb/global-records';
import {
  readFixedVariable,
  readLiveRange,
  readRangedVariable,
  type FixedVariable,
  type LiveRange,
  type RangedVariable,
} from '../../../formats/pdb/local-records';
import type { SymbolRecord } from '../../../formats/pdb/symbol-records';
import type { GlobalSymbol, VariableLocation, VariableRecord } from '../../debug-info';
import type { FunctionType, Type } from '../../types';
import type { PdbTypes } from '../types/pdb-types';
import type { GlobalSymbols } from './global-symbols';
import { fixedLocations, rangedLocations, type CodePoint } from './locations';

/** The records directly in one scope, by what they declare. */
export interface Declarations {
  readonly ranged: readonly (RangedVariable & { readonly ranges: readonly LiveRange[] })[];
  readonly fixed: readonly FixedVariable[];
  readonly statics: readonly GlobalSymbol[];
}

/** Jump tables have no name. The rest are temporaries, guards and the hidden pointer to a returned object. */
const COMPILERS_OWN = /^(?:$|\$|__\$|\?\$[ST]|_?_vla_expr)/;
const ONE_OF_ITS_VALUES = 'the optimizer may have recorded only one of its values';

export function declarationsIn(records: Iterable<SymbolRecord>, globals: GlobalSymbols): Declarations {
  const ranged: (RangedVariable & { ranges: LiveRange[] })[] = [];
  const fixed: FixedVariable[] = [];
  const statics: GlobalSymbol[] = [];
  for (const record of records) {
    const [range, variable, single] = [readLiveRange(record), readRangedVariable(record), readFixedVariable(record)];
    if (range) ranged.at(-1)?.ranges.push(range);
    if (variable) ranged.push({ ...variable, ranges: [] });
    if (single && !COMPILERS_OWN.test(single.name)) fixed.push(single);
    const global = readGlobalRecord(record);
    const symbol = global && !COMPILERS_OWN.test(global.name) ? globals.symbolOf(global) : undefined;
    if (symbol && symbol.kind !== 'typedef' && symbol.kind !== 'function') statics.push(symbol);
  }
  return { ranged, fixed, statics };
}

/** Turns the declarations of a function's own block, and of those nested in it, into variables. */
export function variablesOf(
  blocks: readonly Declarations[],
  signature: FunctionType | undefined,
  point: CodePoint,
  { types, globals }: { types: PdbTypes; globals: GlobalSymbols },
): VariableRecord[][] {
  // MSVC describes optimized code twice, and the record without ranges holds only at the function's entry.
  const rangedNames = new Set(blocks.flatMap(({ ranged }) => ranged.map(({ name }) => name)));
  return blocks.map(({ ranged, fixed, statics }, depth) => {
    const hasFlags = depth > 0 || ranged.some(({ role }) => role === 'parameter');
    const parameterCount = hasFlags ? 0 : countParameters(fixed, signature, point);
    const variables = [
      ...ranged.map(({ name, type: index, role: recorded, ranges }): VariableRecord => {
        const [type, role] = [types.byIndex(index), recorded === 'file static' ? 'static' : recorded] as const;
        const symbol = role === 'static' ? globals.ofCompiland(name, point.place) : undefined;
        const inMemory: VariableLocation[] = symbol ? [{ kind: 'global', symbol }] : [];
        return { name, type, role, locations: [...rangedLocations(ranges, type, role, point), ...inMemory] };
      }),
      ...fixed.flatMap(({ name, type, storage }, index): VariableRecord[] => {
        if (rangedNames.has(name)) return [];
        const role = index < parameterCount ? 'parameter' : 'local';
        return [{ name, type: types.byIndex(type), role, locations: fixedLocations(storage, role, point) }];
      }),
      ...statics.flatMap((symbol) =>
        rangedNames.has(symbol.name) && symbol.kind === 'data' ? [] : staticOf(symbol, point),
      ),
    ];
    return asDeclared(variables, signature).filter(({ name }) => !COMPILERS_OWN.test(name));
  });
}

/** Parameters come first. The optimizer drops the records of some, but none lies below the return address. */
function countParameters(fixed: readonly FixedVariable[], type: FunctionType | undefined, point: CodePoint): number {
  const declared = type ? type.parameters.length + Number(type.owner?.self !== undefined) : 0;
  const firstLocal = fixed.findIndex(({ name, storage }) => {
    // x86's debug builds keep `this` and the arguments of `__fastcall` among the locals.
    if (!point.optimized || name === 'this' || storage.kind === 'register') return false;
    const isFromRsp = storage.base !== 'frame' && point.registers.byNumber.get(storage.base)?.register === 'rsp';
    return storage.offset < (isFromRsp ? (point.frame?.frameBytes ?? 0) : 0);
  });
  return firstLocal < 0 ? declared : Math.min(declared, firstLocal);
}

function staticOf(symbol: GlobalSymbol, { compiler, optimized }: CodePoint): VariableRecord {
  const { name, type } = symbol;
  if (symbol.kind !== 'constant') return { name, type, role: 'static', locations: [{ kind: 'global', symbol }] };
  // LLVM calls a variable a constant if it is one anywhere, as a loop's counter is before the loop.
  if (compiler === 'llvm' && !type.isConst) return { name, type, role: 'local', locations: [] };
  const doubt = compiler === 'llvm' && optimized ? ONE_OF_ITS_VALUES : undefined;
  return { name, type, role: 'local', locations: [{ kind: 'global', symbol, doubt }] };
}

/** A large object that is passed by value travels as a pointer to a copy, which compilers record as a reference. */
function asDeclared(
  variables: readonly VariableRecord[],
  signature: FunctionType | undefined,
): readonly VariableRecord[] {
  const parameters = variables.filter(({ role, name }) => role === 'parameter' && name !== 'this');
  if (parameters.length !== signature?.parameters.length) return variables;
  return variables.map((variable) => {
    const declared: Type | undefined = signature.parameters[parameters.indexOf(variable)];
    const { type, locations } = variable;
    if (declared?.kind !== 'record' || type.kind !== 'pointer' || type.form === 'pointer') return variable;
    return { ...variable, type: type.target, locations: locations.flatMap(behind) };
  });
}

function behind(pointer: VariableLocation): VariableLocation[] {
  if (pointer.kind === 'register')
    return [{ kind: 'relative', base: pointer.register, offset: 0, doubt: pointer.doubt }];
  return pointer.kind === 'relative' && pointer.indirect === undefined ? [{ ...pointer, indirect: 0 }] : [];
}

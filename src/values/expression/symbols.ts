import { LruCache } from '../../base/lru-cache';
import { fileNameOf } from '../../base/text';
import type { DebugInfo, GlobalSymbol } from '../../symbols/debug-info';
import type { Type } from '../../symbols/types';
import type { Module } from '../../target/target';
import { globalValue } from '../frame/globals';
import type { Process } from '../process';
import type { Scope } from '../scope';
import type { Value } from '../value';
import { ExpressionError, suggestion, tolerating } from './errors';
import type { Name } from './syntax';

const REMEMBERED_TYPES = 4096;
/** MSVC writes both. */
const ANONYMOUS = ["`anonymous namespace'", "`anonymous-namespace'"];

const typesByInfo = new WeakMap<DebugInfo, LruCache<string, Type | undefined>>();

/** By `game` or `game.exe`. */
export function modulesNamed(text: string, { target }: Process): Module[] {
  const wanted = fileNameOf(text).toLowerCase();
  return target.modules.filter(({ name, fileName }) =>
    [name, fileName, fileName.replace(/\.[^.]*$/, '')].some((one) => one.toLowerCase() === wanted),
  );
}

/** The modules in which to look for a name, in order. */
export function modulesFor({ module, at }: Name, { process, module: own, isVisualizer }: Scope): readonly Module[] {
  const { modules } = process.target;
  if (module === undefined && own && isVisualizer) return [own];
  if (module === undefined) return own ? [own, ...modules.filter((other) => other !== own)] : modules;
  const named = modulesNamed(module, process);
  if (named.some((one) => process.debugInfoOf(one))) return named;
  if (named.length > 0) throw new ExpressionError(`No symbols with types are loaded for "${module}"`, at);
  const names = modules.map(({ name }) => name);
  throw new ExpressionError(`"${module}" is not a module of this process`, at, suggestion(module, names));
}

/** The scopes around that a name may be relative to, innermost first. The global one is empty. */
export function prefixesFor({ module, isRooted }: Name, { enclosing }: Scope): readonly string[] {
  return isRooted || module !== undefined ? [''] : [...enclosing, ''];
}

/** A path as the symbols may write it: an anonymous namespace may be left out anywhere, and has two spellings. */
export function spellingsOf(prefix: string, path: readonly string[]): string[] {
  const join = (parts: readonly string[]): string => (prefix ? [prefix, ...parts] : parts).join('::');
  const plain = join(path);
  const respelled = ANONYMOUS.map((spelling) => plain.replace(/`anonymous[ -]namespace'/g, spelling));
  const hidden = path.slice(0, 8).flatMap((_, at) => ANONYMOUS.map((one) => join(path.toSpliced(at, 0, one))));
  return [...new Set([plain, ...respelled, ...hidden])];
}

/** A class, an enum or a typedef by its exact name. Casts in a visualizer's loop ask for the same ones again and again. */
export function typeNamed(name: string, info: DebugInfo): Type | undefined {
  const known = typesByInfo.get(info) ?? new LruCache<string, Type | undefined>(REMEMBERED_TYPES);
  typesByInfo.set(info, known);
  return known.get(name, () => info.types.named(name) ?? typedefOf(tolerating(() => info.global(name, undefined))));
}

function typedefOf(symbol: GlobalSymbol | undefined): Type | undefined {
  return symbol?.kind === 'typedef' ? symbol.type : undefined;
}

/** A variable, function or constant by its exact name. */
export function globalNamed(name: string, module: Module, { process, pc, thread }: Scope): Value | undefined {
  const near = pc !== undefined && pc >= module.start && pc < module.end ? Number(pc - module.start) : undefined;
  const symbol = process.debugInfoOf(module)?.global(name, near);
  return symbol && globalValue(symbol, module, thread, process);
}

/** Unless the name begins with a class or an enum, the first call for a module reads all of its enums. */
export function enumeratorNamed(name: string, module: Module, { process }: Scope): Value | undefined {
  const symbol = process.debugInfoOf(module)?.enumerator(name);
  return symbol && globalValue(symbol, module, undefined, process);
}

export function firstOf<T, Result>(items: Iterable<T>, find: (item: T) => Result | undefined): Result | undefined {
  for (const item of items) {
    const found = find(item);
    if (found !== undefined) return found;
  }
  return undefined;
}

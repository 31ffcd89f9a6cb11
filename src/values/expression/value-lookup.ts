import { PRIMITIVE } from '../../symbols/primitive-types';
import type { Module } from '../../target/target';
import { mostDerived } from '../dynamic-type';
import { lastError } from '../frame/globals';
import { complete, findField, membersOf, selfAndBases } from '../parts';
import type { Process } from '../process';
import type { Scope } from '../scope';
import { typeName } from '../type-name';
import { integerValue, type Value } from '../value';
import { basePart, type FoundType } from './casts';
import { ExpressionError, quote, suggestion } from './errors';
import { doubting, phantom, unavailable } from './operands';
import { enumeratorNamed, firstOf, globalNamed, modulesFor } from './symbols';
import { plainWord, type Context, type Name } from './syntax';
import { NameSearch } from './type-lookup';

/** A variable, or a member of the object in scope: what hides a type or a global of the same name. */
export function localValue(name: Name, scope: Scope): Value | undefined {
  const word = plainWord(name);
  if (word === undefined) return undefined;
  const local = scope.alias(word) ?? scope.variable(word);
  if (local) return 'kind' in local ? undefined : local;
  const self = scope.self();
  return self && findField(self, word, scope.process);
}

export function findValue(name: Name, context: Context): Value | undefined {
  const { scope } = context;
  const word = plainWord(name);
  if (word === undefined) return qualifiedValue(name, scope.self(), context);
  const local = localValue(name, scope);
  if (local) return local;
  if (word.startsWith('@')) return pseudoVariable(word.slice(1), scope);
  const self = scope.self();
  return (
    (word.startsWith('$') ? pseudoVariable(word.slice(1), scope) : undefined) ??
    (self && staticMember(self, word, scope)) ??
    qualifiedValue(name, undefined, context) ??
    scope.register(word.toLowerCase())
  );
}

export function valueNamed(name: Name, context: Context): Value {
  const value = findValue(name, context);
  if (value) return value;
  const { scope } = context;
  const { at, last } = name;
  if (last.word.startsWith('@')) throw new ExpressionError(`${quote(at)} is not a register of this CPU`, at);
  if (new NameSearch(name, context).type()) throw new ExpressionError(`${quote(at)} is a type, not a value`, at);
  const self = scope.self();
  const near = [...scope.variableNames(), ...(self ? memberNames(self, scope.process) : [])];
  throw new ExpressionError(`${quote(at)} is not defined here`, at, suggestion(at.text, near));
}

function pseudoVariable(word: string, scope: Scope): Value | undefined {
  const name = word.toLowerCase();
  const { thread, process } = scope;
  if (name === 'tid') return thread && integerValue(PRIMITIVE.unsignedLong, BigInt(thread.id));
  return name === 'err' ? thread && lastError(thread, process) : scope.register(name);
}

/** A global, or a member of the class or enum that the qualifiers name. That may be a base of `object`. */
function qualifiedValue(name: Name, object: Value | undefined, context: Context): Value | undefined {
  const { scope } = context;
  const search = new NameSearch(name, context);
  const depth = name.qualifiers.length;
  const memberIn = (owner: FoundType | undefined): Value | undefined => {
    if (!owner) return undefined;
    const part = object && owner.type.kind === 'record' ? basePart(object, owner.type, scope.process) : undefined;
    return (part && findField(part, name.last.word, scope.process)) ?? staticMember(owner, name.last.word, scope);
  };
  const modules = modulesFor(name, scope);
  const inModules = (some: readonly Module[], find: (module: Module) => Value | undefined): Value | undefined =>
    firstOf(some, (module) => scope.process.debugInfoOf(module) && find(module));
  // Finding an enumerator that is not among the globals takes a scan. Optional rules try many members of libraries.
  const scanned = name.last.word.startsWith('_') ? [] : modules.slice(0, 1);
  const named = (find: typeof globalNamed, module: Module): Value | undefined =>
    search.qualified(depth + 1, (one) => find(one, module, scope));
  return (
    memberIn(search.localType(depth, object)) ??
    inModules(modules, (module) => memberIn(search.typeIn(module, depth)) ?? named(globalNamed, module)) ??
    inModules(scanned, (module) => named(enumeratorNamed, module))
  );
}

/** An enumerator, or a static member or constant of a class or its bases. */
function staticMember(owner: FoundType, word: string, scope: Scope): Value | undefined {
  const { process } = scope;
  const { type, module = scope.module } = complete(owner.type, owner.module, process);
  if (type.kind === 'enum') {
    const enumerator = type.enumerators().find(({ name }) => name === word);
    return enumerator && integerValue(type, enumerator.value, module);
  }
  return firstOf(selfAndBases(phantom(type, module), process), ({ part }) => {
    if (part.type.kind !== 'record') return undefined;
    const name = `${part.type.name}::${word}`;
    const own = module && globalNamed(name, module, scope);
    const declared = membersOf(part)?.statics.find((one) => one.name === word);
    if (own) return own;
    if (!declared)
      return module && membersOf(part)?.nestedTypes.size ? enumeratorNamed(name, module, scope) : undefined;
    const elsewhere = firstOf(process.target.modules, (other) => globalNamed(name, other, scope));
    return elsewhere ?? unavailable(declared.type, 'optimized out', module);
  });
}

/** `object.name`. */
export function memberOf(object: Value, name: Name, context: Context): Value {
  const { scope } = context;
  const { process } = scope;
  const word = plainWord(name);
  const inside = (one: Value): Value | undefined =>
    word === undefined
      ? qualifiedValue(name, one, context)
      : (findField(one, word, process) ?? staticMember(one, word, scope));
  const whole = { ...object, ...complete(object.type, object.module, process) };
  const own = whole.type.kind === 'record' ? inside(whole) : undefined;
  if (own) return own;
  const derived = whole.type.kind === 'record' ? mostDerived(whole, process) : undefined;
  const added = derived && inside(derived);
  if (added) return doubting(added, object);
  const remedy =
    whole.type.kind === 'record' && !membersOf(whole)
      ? 'The loaded symbols only declare that type.'
      : suggestion(name.last.word, memberNames(derived ?? whole, process));
  throw new ExpressionError(`${quote(name.at)} is not a member of ${typeName(object.type)}`, name.at, remedy);
}

export function memberNames(object: Value, process: Process): string[] {
  return [...selfAndBases(phantom(object.type, object.module), process)].flatMap(({ part }) => {
    const { fields = [], statics = [] } = membersOf(part) ?? {};
    const inner = fields.flatMap(({ name, type }) => (!name && type.kind === 'record' && type.members()?.fields) || []);
    return [...fields, ...inner, ...statics].map(({ name }) => name).filter(Boolean);
  });
}

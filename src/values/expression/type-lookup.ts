import { InputError } from '../../base/errors';
import { lazy, memoize } from '../../base/memo';
import { arrayOf } from '../../symbols/primitive-types';
import type { Type } from '../../symbols/types';
import type { Module } from '../../target/target';
import { complete, membersOf, selfAndBases } from '../parts';
import type { Process } from '../process';
import { canonicalName, typeName } from '../type-name';
import type { Value } from '../value';
import { commonTypedef } from './builtin-types';
import type { FoundType } from './casts';
import { withDefaultArguments } from './default-arguments';
import { ExpressionError, quote, tolerating } from './errors';
import { integerOf, phantom } from './operands';
import { firstOf, modulesFor, prefixesFor, spellingsOf, typeNamed } from './symbols';
import { plainWord } from './syntax';
import type { Context, Dialect, Name, Segment, Spelled, TemplateArgument, TypeId, TypeStep } from './syntax';

const MOST_STEPS = 64;
const MOST_QUALIFIERS = 16;

const DIALECTS: readonly Dialect[] = ['written', 'msvc', 'clang'];

/** A name that is being looked up. Its template arguments are resolved once, and only if their text finds nothing. */
export class NameSearch {
  private readonly segments: readonly Spelled[];
  private readonly dialects: readonly Dialect[];

  constructor(
    private readonly name: Name,
    private readonly context: Context,
  ) {
    const segments = [...name.qualifiers, name.last];
    if (segments.length > MOST_QUALIFIERS) throw new ExpressionError(`${quote(name.at)} has too many parts`, name.at);
    this.segments = segments.map((segment, index) => spelled(segment, segments[index - 1], context));
    this.dialects = segments.some(({ templateArguments }) => templateArguments) ? DIALECTS : ['written'];
  }

  /** Tries `find` on each qualified name that the first `length` segments may stand for. */
  qualified<T>(length: number, find: (name: string) => T | undefined): T | undefined {
    return firstOf(prefixesFor(this.name, this.context.scope), (prefix) =>
      firstOf(this.dialects, (dialect) => firstOf(spellingsOf(prefix, this.path(length, dialect)), find)),
    );
  }

  /** The type that the first `length` segments name, starting from an alias or from the class of `object`. */
  localType(length: number, object: Value | undefined): FoundType | undefined {
    const { scope } = this.context;
    if (length === 0 || this.name.isRooted || this.name.module !== undefined) return undefined;
    const alias = scope.alias((this.name.qualifiers[0] ?? this.name.last).word);
    let found = alias && 'kind' in alias ? { type: alias, module: scope.module } : object && this.inside(object, 0);
    for (let index = 1; found && index < length; index++) found = this.inside(found, index);
    return found;
  }

  /** The type that the first `length` segments name in a module's symbols. */
  typeIn(module: Module, length: number): FoundType | undefined {
    const info = length > 0 ? this.context.scope.process.debugInfoOf(module) : undefined;
    if (!info) return undefined;
    const type = this.qualified(length, (name) => typeNamed(name, info));
    if (type) return { type, module };
    if (length > 1) {
      const outer = this.typeIn(module, length - 1);
      return outer && this.inside(outer, length - 1);
    }
    return firstOf(prefixesFor(this.name, this.context.scope).filter(Boolean), (prefix) => {
      const around = typeNamed(prefix, info);
      return around && this.inside({ type: around, module }, 0);
    });
  }

  type(): FoundType | undefined {
    const { scope } = this.context;
    const { length } = this.segments;
    const local = this.localType(length, scope.self());
    if (local) return local;
    const modules = modulesFor(this.name, scope);
    const own = firstOf(modules.slice(0, 1), (module) => this.typeIn(module, length));
    if (own) return own;
    const common = commonTypedef(this.path(length, 'written').join('::'), scope.process.target.cpu.pointerSize);
    if (common) return { type: common, module: undefined };
    return firstOf(modules.slice(1), (module) => this.typeIn(module, length));
  }

  private path(length: number, dialect: Dialect): string[] {
    return this.segments.slice(0, length).map((segment) => segment(dialect));
  }

  private inside(outer: FoundType, index: number): FoundType | undefined {
    const { process } = this.context.scope;
    return firstOf(this.dialects, (dialect) => typeInside(outer, this.segments[index]?.(dialect) ?? '', process));
  }
}

/** A nested type of a class or its bases, or one of those classes by its own short name. */
function typeInside(outer: FoundType, word: string, process: Process): FoundType | undefined {
  const { type, module } = complete(outer.type, outer.module, process);
  return firstOf(selfAndBases(phantom(type, module), process), ({ part }) => {
    if (part.type.kind !== 'record') return undefined;
    const nested = membersOf(part)?.nestedTypes.get(word)?.();
    if (nested) return { type: nested, module };
    return isShortNameOf(word, part.type.name) ? { type: part.type, module } : undefined;
  });
}

function isShortNameOf(word: string, name: string): boolean {
  if (word.includes('<')) return `::${canonicalName(name)}`.endsWith(`::${canonicalName(word)}`);
  if (!name.includes(word)) return false;
  let [depth, outside] = [0, '::'];
  for (const character of name) {
    if (character === '<') depth++;
    else if (character === '>') depth--;
    else if (depth === 0) outside += character;
  }
  return outside.endsWith(`::${word}`);
}

function spelled(segment: Segment, outer: Segment | undefined, context: Context): Spelled {
  const { word, templateArguments } = segment;
  if (!templateArguments) return () => word;
  const known = context.spellings.get(segment);
  if (known) return known;
  const list = templateArguments.map((argument) => spelledArgument(argument, context));
  // Globals are found by their exact names, in which compilers write `> >`.
  const spelling: Spelled = memoize((dialect) => {
    const given = list.map((one) => one(dialect));
    const all = outer?.word === 'std' ? withDefaultArguments(word, given) : given;
    return `${word}<${all.join(',')}>`.replace(/>(?=>)/g, '> ');
  });
  context.spellings.set(segment, spelling);
  return spelling;
}

function spelledArgument({ text, type, expression }: TemplateArgument, context: Context): Spelled {
  const { scope } = context;
  const spell = (meaning: Type | Value | undefined, dialect: Dialect): string | undefined => {
    if (meaning && 'kind' in meaning) return spelledType(meaning, dialect);
    return meaning && tolerating(() => String(integerOf(meaning, scope.process)));
  };
  const meaning = lazy(() => {
    const name = type?.base.kind === 'named' && type.steps.length === 0 ? type.base.name : undefined;
    const node = name ? ({ kind: 'name', name, at: name.at } as const) : expression;
    const found = type && tolerating(() => resolveType(type, context).type);
    return found ?? (node && tolerating(() => context.evaluate(node, context)));
  });
  const substituted = (dialect: Dialect): string =>
    text.replace(/\$\w+/g, (word) => spell(scope.alias(word), dialect) ?? word);
  return (dialect) => (dialect === 'written' ? undefined : spell(meaning(), dialect)) ?? substituted(dialect);
}

function spelledType(type: Type, dialect: Dialect): string {
  const name = typeName(type);
  if (dialect === 'written') return name;
  let base = type;
  for (let left = MOST_STEPS; left > 0 && (base.kind === 'pointer' || base.kind === 'array'); left--) {
    base = base.kind === 'pointer' ? base.target : base.element;
  }
  if (dialect === 'clang') return base.kind === 'primitive' ? name.replace('__int64', 'long long') : name;
  const qualifiers = /^(?:const |volatile )+/.exec(name)?.[0];
  if (!qualifiers || !('name' in base)) return name;
  return `${base.name} ${qualifiers}${name.slice(qualifiers.length + base.name.length).trimStart()}`;
}

export function resolveType({ base, steps }: TypeId, context: Context): FoundType {
  if (steps.length > MOST_STEPS) throw new InputError('The type is nested too deeply.');
  const found = resolveBase(base, context);
  const { type, module } = steps.every(({ kind }) => kind !== 'pointer')
    ? complete(found.type, found.module, context.scope.process)
    : found;
  return { type: steps.reduce((inner, step) => derive(inner, step, context), type), module };
}

function resolveBase(base: TypeId['base'], context: Context): FoundType {
  if (base.kind === 'builtin') return { type: base.type, module: undefined };
  if (base.kind === 'decltype') return context.evaluate(base.operand, { ...context, purpose: 'type' });
  const found = new NameSearch(base.name, context).type();
  if (found) return found;
  const { at } = base.name;
  const remedy = plainWord(base.name) ? undefined : 'Write it in full, with all of its template arguments.';
  throw new ExpressionError(`${quote(at)} is not a known type`, at, remedy);
}

function derive(type: Type, step: TypeStep, context: Context): Type {
  const { process } = context.scope;
  switch (step.kind) {
    case 'const':
      return { ...type, isConst: true };
    case 'volatile':
      return { ...type, isVolatile: true };
    case 'pointer': {
      const target = type.kind === 'pointer' && type.form !== 'pointer' ? type.target : type;
      return { kind: 'pointer', form: step.form, target, size: process.target.cpu.pointerSize };
    }
    case 'array': {
      const length = Number(integerOf(context.evaluate(step.length, { ...context, purpose: 'value' }), process));
      if (length < 0 || !Number.isSafeInteger(length * Math.max(type.size, 1)))
        throw new ExpressionError(`${quote(step.length.at)} is not a length that an array can have`, step.length.at);
      return arrayOf(type, length);
    }
    case 'function': {
      const parameters = step.parameters.map((one) => resolveType(one, context).type);
      return { kind: 'function', returns: type, parameters, isVariadic: false, size: 0 };
    }
  }
}

import { InputError } from '../../base/errors';
import { pointerTo, PRIMITIVE } from '../../symbols/primitive-types';
import type { Type } from '../../symbols/types';
import { complete, withoutReference } from '../parts';
import type { Process } from '../process';
import type { Scope } from '../scope';
import { typeName } from '../type-name';
import { integerValue, orUnavailable, UnavailableError, type Unavailable, type Value } from '../value';
import { sizeType } from './builtin-types';
import { asBasePointer, cast } from './casts';
import { elementOf } from './elements';
import { blaming, ExpressionError, placed, quote, tolerating } from './errors';
import { callIntrinsic } from './intrinsics';
import { commonType } from './numbers';
import { doubting, isArithmetic, isInteger, isTrue, operandOf, phantom } from './operands';
import { truthValue, unavailable, UNKNOWN } from './operands';
import { binary, dereferenced, unary } from './operators';
import { plainWord, type Context, type Name, type Node, type NodeOf } from './syntax';
import { NameSearch, resolveType } from './type-lookup';
import { findValue, localValue, memberOf, valueNamed } from './value-lookup';

const DEEPEST_EVALUATION = 400;
/** No condition ends an intrinsic's recursion where none can be read. */
const DEEPEST_UNDECIDED_CALL = 3;

/** Shared by all evaluations, since a visualizer's intrinsics start new ones on the same stack. */
let depth = 0;
let undecidedDepth = 0;

export function contextOf(scope: Scope): Context {
  return { scope, purpose: 'value', spellings: new Map(), evaluate };
}

/** Answers the parser. */
export function isNamed(question: 'type' | 'value', name: Name, scope: Scope): boolean {
  const context = contextOf(scope);
  if (question === 'value') return tolerating(() => findValue(name, context)) !== undefined;
  return tolerating(() => (localValue(name, scope) ? undefined : new NameSearch(name, context).type())) !== undefined;
}

export function evaluate(node: Node, context: Context): Value {
  if (depth >= DEEPEST_EVALUATION) throw new ExpressionError('The expression is nested too deeply', node.at);
  depth++;
  try {
    return valueOf(node, context);
  } catch (error) {
    if (error instanceof UnavailableError) return unavailable(UNKNOWN, error.reason);
    throw error instanceof InputError && !(error instanceof ExpressionError) ? placed(error, node.at) : error;
  } finally {
    depth--;
  }
}

function valueOf(node: Node, context: Context): Value {
  const { process } = context.scope;
  switch (node.kind) {
    case 'literal':
      return node.value;
    case 'null':
      return integerValue(pointerTo(PRIMITIVE.void, process.target.cpu.pointerSize), 0n);
    case 'name':
      return valueNamed(node.name, context);
    case 'member':
      return memberOf(objectOf(node, context), node.name, context);
    case 'index':
      return elementOf(evaluate(node.object, context), evaluate(node.index, context), context);
    case 'call':
      return call(node, context);
    case 'unary':
      return unary(node.operator, evaluate(node.operand, context), process);
    case 'binary':
      return infix(node, context);
    case 'conditional':
      return conditional(node, context);
    case 'cast': {
      const type = resolveType(node.type, context);
      return cast(evaluate(node.operand, context), type, node.style, process);
    }
    case 'sizeof':
    case 'alignof':
      return measure(node, context);
    case 'assign':
      return assign(node, context);
  }
}

/** As in Visual Studio, `.` also follows a pointer. */
function objectOf({ object, operator }: NodeOf<'member'>, context: Context): Value {
  const { process } = context.scope;
  const operand = operandOf(evaluate(object, context), process);
  return operator === '->' || operand.type.kind === 'pointer' ? dereferenced(operand, process) : operand;
}

function infix({ operator, left, right }: NodeOf<'binary'>, context: Context): Value {
  const first = evaluate(left, context);
  if (operator === ',') return evaluate(right, context);
  if (operator !== '&&' && operator !== '||') return binary(operator, first, evaluate(right, context), context);
  const { process } = context.scope;
  const used = [first];
  const result = truthValue(() => {
    if (isTrue(first, process) === (operator === '||')) return operator === '||';
    const second = evaluate(right, context);
    used.push(second);
    return isTrue(second, process);
  });
  return doubting(result, ...used);
}

function conditional(node: NodeOf<'conditional'>, context: Context): Value {
  const { process } = context.scope;
  const condition = evaluate(node.condition, context);
  const holds = orUnavailable(() => isTrue(condition, process));
  if (holds instanceof UnavailableError) return undecided(node, holds.reason, context);
  const taken = withoutReference(evaluate(holds ? node.then : node.otherwise, context), process);
  const isScalar = isArithmetic(taken.type) || taken.type.kind === 'pointer';
  const other = isScalar
    ? forItsType(holds ? node.otherwise : node.then, { ...context, purpose: 'untaken branch' })
    : undefined;
  return doubting(other ? balanced(taken, other, process) : taken, condition);
}

/** A branch that is not taken still has a say in the type, but need not be valid. */
function forItsType(branch: Node, context: Context): Value | undefined {
  return tolerating(() => operandOf(evaluate(branch, context), context.scope.process));
}

/** A choice whose condition cannot be read still has a type, by which a visualizer's rule fits or not. */
function undecided(node: NodeOf<'conditional'>, reason: Unavailable, context: Context): Value {
  const { process } = context.scope;
  const purpose = undecidedDepth < DEEPEST_UNDECIDED_CALL ? 'type' : 'untaken branch';
  undecidedDepth++;
  try {
    const [one, other] = [node.then, node.otherwise].flatMap(
      (branch) => forItsType(branch, { ...context, purpose }) ?? [],
    );
    const isDecisive = one?.type.kind === 'pointer' && !isVoidPointer(one.type);
    const pointer = !isDecisive && other?.type.kind === 'pointer' ? other : undefined;
    const { type, module } =
      pointer ?? (one && other ? balanced(one, other, process) : one) ?? phantom(UNKNOWN, undefined);
    return unavailable(type, reason, module);
  } finally {
    undecidedDepth--;
  }
}

/** One branch of `?:` as the type that it shares with the other. */
function balanced(taken: Value, other: Value, process: Process): Value {
  if (isArithmetic(taken.type) && isArithmetic(other.type)) {
    const plainName = ({ type }: Value): string => ('name' in type ? type.name : '');
    if (plainName(taken) === plainName(other)) return taken;
    return cast(taken, { type: commonType(taken, other), module: undefined }, 'static', process);
  }
  if (other.type.kind === 'pointer' && (isInteger(taken.type) || isVoidPointer(taken.type))) {
    if (orUnavailable(() => isTrue(taken, process)) === false) return doubting(nullOf(other), taken);
  }
  return asBasePointer(taken, other.type, process) ?? taken;
}

function nullOf({ type, module }: Value): Value {
  return integerValue(type, 0n, module);
}

function isVoidPointer(type: Type): boolean {
  return type.kind === 'pointer' && type.target.kind === 'primitive' && type.target.encoding === 'void';
}

function measure(node: NodeOf<'sizeof' | 'alignof'>, context: Context): Value {
  const { process } = context.scope;
  const result = sizeType(process.target.cpu.pointerSize);
  const found = resolveType(node.type, context);
  const referred = found.type.kind === 'pointer' && found.type.form !== 'pointer' ? found.type.target : found.type;
  let { type } = complete(referred, found.module, process);
  for (let left = 64; node.kind === 'alignof' && type.kind === 'array' && left > 0; left--) type = type.element;
  if (node.kind === 'alignof' && !isArithmetic(type) && type.kind !== 'pointer')
    throw new InputError(`The symbols do not give the alignment of ${typeName(type)}.`);
  if (type.size === 0 && type.kind !== 'array') throw new InputError(`The size of ${typeName(type)} is not known.`);
  return integerValue(result, BigInt(type.size));
}

function call({ callee, args, at }: NodeOf<'call'>, context: Context): Value {
  const { scope } = context;
  const { process } = scope;
  const object = callee.kind === 'member' ? objectOf(callee, context) : undefined;
  const name = callee.kind === 'member' || callee.kind === 'name' ? callee.name : undefined;
  const word = name && plainWord(name);
  const values = args.map((argument) => evaluate(argument, context));
  // An intrinsic that calls itself ends only because one branch is not taken.
  const visualized = (): Value | undefined =>
    word === undefined || context.purpose === 'untaken branch'
      ? undefined
      : blaming(at, () =>
          object ? process.visualizers.find(object, {})?.call(word, values) : scope.call(word, values),
        );
  const result = visualized() ?? (word === undefined || object ? undefined : callIntrinsic(word, values, scope));
  if (result) return doubting(result, ...values, ...(object ? [object] : []));
  const [only] = values;
  const type = name && !object && values.length === 1 ? new NameSearch(name, context).type() : undefined;
  if (type && only) return cast(only, type, 'static', process);
  const spot = name?.at ?? callee.at;
  throw new ExpressionError(`${quote(spot)} cannot be called: no code runs in a dump`, spot);
}

function assign({ operator, target, source, yields, at }: NodeOf<'assign'>, context: Context): Value {
  const { scope } = context;
  const { process } = scope;
  const word = target.kind === 'name' ? plainWord(target.name) : undefined;
  if (word === undefined) throw new ExpressionError(`${quote(target.at)} cannot be changed in a dump`, at);
  const old = evaluate(target, context);
  if (context.purpose !== 'value') return old;
  const given = withoutReference(evaluate(source, context), process);
  const value = operator === '' ? given : binary(operator, old, given, context);
  // A variable that began as 0 or nullptr takes the type of the pointer that it is given.
  const keepsType = isArithmetic(old.type)
    ? isArithmetic(value.type)
    : old.type.kind === 'pointer' && old.type.form === 'pointer' && (!isVoidPointer(old.type) || isInteger(value.type));
  const stored = keepsType ? cast(value, { type: old.type, module: old.module }, 'static', process) : value;
  scope.assign(word, stored);
  return yields === 'old' ? old : stored;
}

import { InputError } from '../../base/errors';
import type { Scope } from '../scope';
import { orUnavailable, UnavailableError } from '../value';
import type { Formatted } from '../visualizers';
import { blaming } from './errors';
import { contextOf, evaluate, isNamed } from './interpreter';
import { doubting, integerOf, unavailable } from './operands';
import { Parser } from './parser';
import { parseSpecifiers, type Specifiers } from './specifiers';
import type { Node, Oracle } from './syntax';
import { Cursor } from './tokens';

export { isTrue } from './operands';

interface Parsed extends Specifiers {
  readonly root: Node;
  /** Whether another scope gives the answers on which this parse rests. */
  holdsIn(scope: Scope): boolean;
}

/** A C++ expression, perhaps with a format specifier. Throws an `ExpressionError`. */
export function evaluateText(text: string, scope: Scope): Formatted {
  return run(parse(text, scope), scope);
}

/** For repeated use. Faults in the text are thrown on use. */
export function compileExpression(text: string): (scope: Scope) => Formatted {
  let parsed: Parsed | undefined;
  return (scope) => {
    if (!parsed?.holdsIn(scope)) parsed = parse(text, scope);
    return run(parsed, scope);
  };
}

function parse(text: string, scope: Scope): Parsed {
  const checks: ((other: Scope) => boolean)[] = [];
  const is: Oracle = (question, name) => {
    const answer = isNamed(question, name, scope);
    checks.push((other) => isNamed(question, name, other) === answer);
    return answer;
  };
  const cursor = new Cursor(text);
  const root = new Parser(cursor, is).whole();
  const rest = cursor.peek();
  if (rest.kind !== 'end' && rest.text !== ',') throw cursor.unexpected('an operator');
  return { root, ...parseSpecifiers(text, rest.offset, is), holdsIn: (other) => checks.every((check) => check(other)) };
}

function run({ root, format, count }: Parsed, scope: Scope): Formatted {
  const context = contextOf(scope);
  const value = evaluate(root, context);
  if (!count) return { value, format };
  const given = evaluate(count, context);
  const length = orUnavailable(() =>
    blaming(count.at, () => {
      const number = integerOf(given, scope.process);
      if (number < 0n) throw new InputError(`A count cannot be ${String(number)}.`);
      return Math.min(Number(number), Number.MAX_SAFE_INTEGER);
    }),
  );
  if (length instanceof UnavailableError)
    return { value: unavailable(value.type, length.reason, value.module), format };
  return { value: doubting(value, given), format: { ...format, count: length } };
}

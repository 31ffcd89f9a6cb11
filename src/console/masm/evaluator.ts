import { InputError } from '../../base/errors';
import type { Environment } from './environment';
import { nameLength } from './names';
import { parseNumber } from './numbers';
import { BINARY_OPERATORS, UNARY_OPERATORS } from './operators';
import type { Scanner } from './scanner';

const DEEPEST_NESTING = 200;
const BINARY_OPERATOR = /^(?:>>>|<<|>>|[<>=!]=|[-+*/%<>=&^|]|[a-z]+(?![\w!]))/i;
const UNARY_OPERATOR = /^(?:[-+]|[a-z]+(?=\s*[(@$]|\s+[\w.'!]))/i;
/** Digits, which may run straight into the `L` of a range. */
const NUMBER = /^(?:\d[\w`]*?(?=l[\d?-]|l[a-f]*\b)|[\da-f][\w`]*(?![\w`$@]|!(?!=)|::))/i;

const toWord = (value: bigint | boolean): bigint => BigInt.asUintN(64, BigInt(value));

/** Reads MASM expressions, and evaluates them as it goes. Every value is unsigned and has 64 bits. */
export class Evaluator {
  private depth = 0;

  constructor(
    private readonly scanner: Scanner,
    private readonly environment: Environment,
  ) {}

  /** Stops before the first thing that cannot go on with the expression. */
  expression(lowestLevel = 0): bigint {
    let value = this.unary();
    for (;;) {
      const operator = BINARY_OPERATORS.get(this.scanner.peek(BINARY_OPERATOR)?.toLowerCase() ?? '');
      if (!operator || operator.level < lowestLevel) return value;
      this.scanner.take(BINARY_OPERATOR);
      value = toWord(operator.apply(value, this.expression(operator.level + 1)));
    }
  }

  private unary(): bigint {
    if (++this.depth > DEEPEST_NESTING) throw new InputError('The expression is nested too deeply.');
    const operator = UNARY_OPERATORS.get(this.scanner.peek(UNARY_OPERATOR)?.toLowerCase() ?? '');
    if (operator) this.scanner.take(UNARY_OPERATOR);
    const value = operator ? operator(this.unary(), this.environment) : this.operand();
    this.depth--;
    return toWord(value);
  }

  private operand(): bigint {
    const { scanner, environment } = this;
    if (scanner.take(/^(?:@@masm\s*)?\(/i)) return this.closedBy(/^\)/, '")"');
    if (scanner.take(/^\[/)) return this.closedBy(/^]/, '"]"');
    if (scanner.take(/^@@(?:c\+\+)?\s*\(/i)) return environment.cpp(scanner.takeEnclosed());
    if (scanner.take(/^\.(?!\w)/)) return this.register('$ip');
    if (scanner.peek(/^`/)) {
      throw new InputError('A source line cannot stand for an address here.', 'Write module!function instead.');
    }
    const segment = scanner.take(/^[fg]s:(?!:)/i);
    if (segment !== undefined) return environment.segmentBase(segment.slice(0, 2).toLowerCase()) + this.unary();
    const negative = scanner.take(/^0n-\d+(?![\w`])/i);
    if (negative !== undefined) return -this.checked(negative, BigInt(negative.slice(3)));
    const quoted = scanner.take(/^@!"[^"]*"/)?.slice(3, -1);
    if (quoted !== undefined) return this.symbol(quoted);
    const local = scanner.take(/^\$!\w+/)?.slice(2);
    if (local !== undefined) return environment.local(local) ?? refuse(`${local} is not a local variable here.`);
    const register = scanner.take(/^(?:@\$?|\$)\w+/);
    if (register !== undefined) return this.register(register.replace(/^@/, ''));
    return this.characters() ?? this.number() ?? this.name();
  }

  private closedBy(bracket: RegExp, description: string): bigint {
    const value = this.expression();
    if (!this.scanner.take(bracket)) throw this.scanner.expected(description);
    return value;
  }

  private characters(): bigint | undefined {
    const text = this.scanner.take(/^'[ -&(-~]{1,8}'/)?.slice(1, -1);
    return text === undefined ? undefined : BigInt(`0x${Buffer.from(text).toString('hex')}`);
  }

  private number(): bigint | undefined {
    const digits = this.scanner.peek(NUMBER) ?? '';
    const value = parseNumber(digits);
    if (value === undefined) return undefined;
    this.scanner.take(NUMBER);
    return this.checked(digits, value);
  }

  private checked(digits: string, value: bigint): bigint {
    return value === toWord(value) ? value : refuse(`${digits} has more than 64 bits.`);
  }

  private name(): bigint {
    const { scanner, environment } = this;
    const name = scanner.advance(nameLength(scanner.rest));
    if (name === '' || name === '!') throw scanner.expected('a number, a register or a symbol');
    if (name.startsWith('!')) return this.symbol(name.slice(1));
    return environment.local(name) ?? environment.register(name) ?? this.symbol(name);
  }

  private register(name: string): bigint {
    return this.environment.register(name) ?? refuse(`There is no register ${name}.`);
  }

  private symbol(name: string): bigint {
    const address = this.environment.local(name) ?? this.environment.symbol(name);
    if (address !== undefined) return address;
    if (name.includes('!')) refuse(`The symbol ${name} is not known.`, 'Type lm to see which modules have symbols.');
    return refuse(`"${name}" is not a number, a register, a module or a symbol.`);
  }
}

function refuse(problem: string, remedy?: string): never {
  throw new InputError(problem, remedy);
}

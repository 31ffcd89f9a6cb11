import { hexDigits, type Address } from '../../base/address';
import { InputError } from '../../base/errors';
import type { Invocation } from '../command';
import { Environment } from './environment';
import { Evaluator } from './evaluator';
import { parseNumber } from './numbers';
import { Scanner } from './scanner';

/** WinDbg takes a longer range for a slip of the finger, unless it is written with `L?`. */
const LONGEST_PLAIN_RANGE = 256n << 20n;

export interface Range {
  readonly start: Address;
  /** In units, not bytes. */
  readonly count: bigint;
}

/** A command's MASM expressions and ranges, read one after another. Spaces or a comma part them. */
export class Arguments {
  private readonly evaluator: Evaluator;

  private constructor(
    private readonly scanner: Scanner,
    private readonly environment: Environment,
  ) {
    this.evaluator = new Evaluator(scanner, environment);
  }

  static async of(invocation: Invocation, text = invocation.args): Promise<Arguments> {
    return new Arguments(new Scanner(text), await Environment.of(invocation, text));
  }

  get rest(): string {
    return this.scanner.rest;
  }

  get atEnd(): boolean {
    return this.rest === '';
  }

  /** Takes what `pattern`, which starts with `^`, matches next. */
  take(pattern: RegExp): string | undefined {
    return this.scanner.take(pattern);
  }

  /** Unsigned, and cut to the size of a pointer. */
  expression(): bigint {
    return this.environment.wrap(this.wideExpression());
  }

  /** Unsigned, with 64 bits in any process. */
  wideExpression(): bigint {
    const value = this.evaluator.expression();
    this.scanner.take(/^,/);
    return value;
  }

  optionalExpression(): bigint | undefined {
    return this.atEnd ? undefined : this.expression();
  }

  /** `START`, `START END` (which is included), `START L COUNT`, `START L? COUNT` or `END L-COUNT`. */
  range(unitBytes: number, defaultCount: number): Range {
    const start = this.expression();
    return this.rangeFrom(start, unitBytes) ?? { start, count: BigInt(defaultCount) };
  }

  /** The rest of a range whose first address has been read; `undefined` if there is no more of it. */
  rangeFrom(first: Address, unitBytes: number): Range | undefined {
    if (this.atEnd || this.scanner.peek(/^"/)) return undefined;
    const unit = BigInt(unitBytes);
    if (!this.isAtCount()) {
      const last = this.expression();
      if (last < first) {
        throw new InputError('The range ends before it starts.', `For a count, write L${hexDigits(last)}.`);
      }
      return { start: first, count: plainCount((last - first) / unit + 1n, unit) };
    }
    const form = this.scanner.take(/^l\s*[?-]?/i) ?? '';
    if (form.endsWith('?')) return { start: first, count: this.longCount() };
    const count = plainCount(this.wideExpression(), unit);
    return { start: form.endsWith('-') ? this.environment.wrap(first - count * unit) : first, count };
  }

  end(): void {
    if (!this.atEnd) throw new InputError(`"${this.rest}" is more than the command takes.`);
  }

  /** `L?-1` is the usual way to write "all that there is". */
  private longCount(): bigint {
    const count = this.wideExpression();
    return BigInt.asIntN(64, count) < 0n ? this.environment.wrap(count) : count;
  }

  /** A range may also end at a name that starts with an L, such as `last` or `lib!end`. */
  private isAtCount(): boolean {
    const word = this.scanner.peek(/^l\w*(?:!(?!=))?/i);
    if (word === undefined) return false;
    if (word.length === 1 || parseNumber(word.slice(1)) !== undefined) return true;
    return !word.endsWith('!') && (this.environment.local(word) ?? this.environment.symbol(word)) === undefined;
  }
}

function plainCount(count: bigint, unit: bigint): bigint {
  if (count * unit <= LONGEST_PLAIN_RANGE) return count;
  throw new InputError('The range is longer than 256 MB.', `If you mean that, write L?${hexDigits(count)}.`);
}

import { InputError } from '../base/errors';

/** Gives things the numbers by which the editor refers to them, the same thing the same number. */
export class Handles<Value> {
  private readonly numbers = new Map<unknown, number>();
  private readonly values = new Map<number, Value>();
  private last = 0;

  constructor(private readonly what: string) {}

  /** `key` says when two values are the same thing. */
  numberOf(value: Value, key: unknown = value): number {
    const known = this.numbers.get(key);
    if (known !== undefined) return known;
    this.numbers.set(key, ++this.last);
    this.values.set(this.last, value);
    return this.last;
  }

  get(number: number): Value {
    const value = this.values.get(number);
    if (value === undefined) throw new InputError(`There is no ${this.what} with the number ${number}.`);
    return value;
  }
}

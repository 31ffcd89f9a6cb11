import { InputError } from '../../base/errors';

/** A place in a command's arguments. */
export class Scanner {
  constructor(private text: string) {}

  get rest(): string {
    return this.text.trim();
  }

  /** What `pattern`, which starts with `^`, matches after any spaces. */
  peek(pattern: RegExp): string | undefined {
    return pattern.exec(this.text.trimStart())?.[0];
  }

  take(pattern: RegExp): string | undefined {
    const match = this.peek(pattern);
    return match === undefined ? undefined : this.advance(match.length);
  }

  advance(length: number): string {
    const text = this.text.trimStart();
    this.text = text.slice(length);
    return text.slice(0, length);
  }

  /** The text up to the `)` that closes a `(` which was just taken. */
  takeEnclosed(): string {
    let depth = 1;
    for (const { 0: token, index } of this.rest.matchAll(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)'|[()]/g)) {
      depth += Number(token === '(') - Number(token === ')');
      if (depth === 0) return this.advance(index + 1).slice(0, -1);
    }
    throw new InputError('A ")" is missing at the end.');
  }

  expected(what: string): InputError {
    return new InputError(`Expected ${what} ${this.rest === '' ? 'at the end' : `at "${this.rest}"`}.`);
  }
}

/** What a postfix expression can ask for. `undefined` makes the result unknown, and nothing else. */
export interface PostfixScope {
  valueOf(name: string): bigint | undefined;
  read(address: bigint): bigint | undefined;
  readonly bits: number;
}

type Operand = string | bigint | undefined;

const OPERATORS = new Map<string, (a: bigint, b: bigint) => bigint | undefined>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => (b === 0n ? undefined : a / b)],
  ['%', (a, b) => (b === 0n ? undefined : a % b)],
  ['@', (a, b) => (b === 0n ? undefined : a - (a % b))],
]);

/** The language of x86 frame data and of a `.sym`'s CFI rules. */
class Machine {
  readonly assigned = new Map<string, bigint | undefined>();
  readonly stack: Operand[] = [];

  constructor(private readonly scope: PostfixScope) {}

  /** Whether the text was well formed. */
  run(text: string): boolean {
    // Some linkers leave out the space after `=`.
    return (text.match(/=|[^\s=]+/g) ?? []).every((token) => this.step(token));
  }

  pop(): bigint | undefined {
    const operand = this.stack.pop();
    if (typeof operand !== 'string') return operand;
    return this.assigned.has(operand) ? this.assigned.get(operand) : this.scope.valueOf(operand);
  }

  private step(token: string): boolean {
    const operator = OPERATORS.get(token);
    const needed = operator || token === '=' ? 2 : token === '^' ? 1 : 0;
    if (this.stack.length < needed) return false;
    if (token === '=') {
      const value = this.pop();
      const name = this.stack.pop();
      if (typeof name !== 'string') return false;
      this.assigned.set(name, value);
    } else if (token === '^') {
      const address = this.pop();
      this.push(address === undefined ? undefined : this.scope.read(address));
    } else if (operator) {
      const [b, a] = [this.pop(), this.pop()];
      this.push(a === undefined || b === undefined ? undefined : operator(a, b));
    } else if (/^-?\d{1,20}$/.test(token)) {
      this.push(BigInt(token));
    } else {
      this.stack.push(token);
    }
    return true;
  }

  private push(value: bigint | undefined): void {
    this.stack.push(value === undefined ? undefined : BigInt.asUintN(this.scope.bits, value));
  }
}

export function evaluatePostfix(expression: string, scope: PostfixScope): bigint | undefined {
  const machine = new Machine(scope);
  return machine.run(expression) && machine.stack.length === 1 ? machine.pop() : undefined;
}

/** The names that the program assigns, or `undefined` if it is malformed. */
export function runPostfix(program: string, scope: PostfixScope): ReadonlyMap<string, bigint | undefined> | undefined {
  const machine = new Machine(scope);
  return machine.run(program) && machine.stack.length === 0 ? machine.assigned : undefined;
}

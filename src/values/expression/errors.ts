import { InputError } from '../../base/errors';
import { printable } from '../../base/text';
import { UnavailableError } from '../value';

const LONGEST_QUOTE = 80;
const LONGEST_COMPARED_NAME = 64;

/** A stretch of an expression's text. */
export interface Span {
  readonly offset: number;
  readonly text: string;
}

/** A fault in an expression, with its place. */
export class ExpressionError extends InputError {
  readonly offset: number;
  readonly length: number;

  constructor(clause: string, at: Span, remedy?: string) {
    super(printable(`${clause}, at column ${at.offset + 1}.`), remedy && printable(remedy));
    this.offset = at.offset;
    this.length = at.text.length;
  }
}

export function quote({ text }: Pick<Span, 'text'>): string {
  const line = text.replace(/\s+/g, ' ');
  return `"${line.length > LONGEST_QUOTE ? `${line.slice(0, LONGEST_QUOTE)}…` : line}"`;
}

export function placed(error: InputError, at: Span): ExpressionError {
  return new ExpressionError(`${error.problem.replace(/\.$/, '')}, in ${quote(at)}`, at, error.remedy);
}

/** For calls into a visualizer, whose errors point into its own expressions. */
export function blaming<T>(at: Span, run: () => T): T {
  try {
    return run();
  } catch (error) {
    throw error instanceof InputError && !(error instanceof UnavailableError) ? placed(error, at) : error;
  }
}

/** The result of `run`, or `undefined` for bad input. */
export function tolerating<T>(run: () => T): T | undefined {
  try {
    return run();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export function suggestion(name: string, known: Iterable<string>): string | undefined {
  if (name.length > LONGEST_COMPARED_NAME) return undefined;
  let best: string | undefined;
  let limit = Math.min(2, Math.floor(name.length / 3));
  for (const other of known) {
    if (other === name || Math.abs(other.length - name.length) > limit) continue;
    const distance = editDistance(name.toLowerCase(), other.toLowerCase());
    if (distance <= limit) [best, limit] = [other, distance - 1];
  }
  return best && `Did you mean "${best}"?`;
}

/** Swapping two neighbours counts as one edit. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, column) => column)];
  const cell = (row: number, column: number): number => rows[row]?.[column] ?? Infinity;
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const replaced = cell(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]);
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? cell(i - 2, j - 2) + 1 : Infinity;
      row.push(Math.min(cell(i - 1, j) + 1, cell(i, j - 1) + 1, replaced, swapped));
    }
  }
  return cell(a.length, b.length);
}

import { FormatError } from '../../base/errors';
import { fileNameOf } from '../../base/text';

/** What a source server stream says of one file, with its variables expanded. */
export interface SrcsrvEntry {
  /** A URL, or the path at which the command leaves the file. */
  readonly target: string;
  /** Empty where the target is all there is. */
  readonly command: string;
  /** `%var1%` and so on. */
  readonly fields: readonly string[];
}

const SECTION = /^SRCSRV:\s*(ini|variables|source files|end)/i;
/** Bounds variables that name themselves, or that double at each step. */
const MOST_EXPANSIONS = 500;
const LONGEST_TEXT = 1 << 15;

/** The `srcsrv` stream, which source indexing adds to a PDB. */
export class Srcsrv {
  private readonly variables = new Map<string, string>();
  private readonly files = new Map<string, string>();

  constructor(text: string) {
    let section: string | undefined;
    for (const [untrimmed] of text.matchAll(/[^\r\n]+/g)) {
      const line = untrimmed.trim();
      const heading = SECTION.exec(line)?.[1]?.toLowerCase();
      if (heading === 'end') break;
      if (heading !== undefined) section = heading;
      else if (section === 'source files') this.files.set(keyOf(line.split('*', 1).join('')), line);
      else if (section !== undefined) this.define(line);
    }
    if (section === undefined) throw new FormatError('it has no SRCSRV section');
  }

  entryOf(path: string): SrcsrvEntry | undefined {
    const fields = this.files.get(keyOf(path))?.split('*');
    if (!fields) return undefined;
    const valueOf = (name: string): string => new Expansion(this.variables, fields).variable(name) ?? '';
    return { target: valueOf('srcsrvtrg'), command: valueOf('srcsrvcmd'), fields };
  }

  private define(line: string): void {
    const equals = line.indexOf('=');
    if (equals > 0) this.variables.set(line.slice(0, equals).trim().toLowerCase(), line.slice(equals + 1).trim());
  }
}

function keyOf(path: string): string {
  return path.replaceAll('/', '\\').toLowerCase();
}

class Expansion {
  private steps = 0;
  private readonly functions = new Map<string, (argument: string) => string>([
    ['fnvar', (name) => this.variable(name) ?? `%${name}%`],
    ['fnbksl', (path) => path.replaceAll('/', '\\')],
    ['fnfile', fileNameOf],
  ]);

  constructor(
    private readonly variables: ReadonlyMap<string, string>,
    private readonly fields: readonly string[],
  ) {}

  variable(name: string): string | undefined {
    const field = /^var([1-9]\d?)$/i.exec(name)?.[1];
    if (field !== undefined) return this.fields[Number(field) - 1] ?? '';
    const template = this.variables.get(name.toLowerCase());
    return template === undefined ? undefined : this.expand(template);
  }

  /** What is no variable stays as it is: an escape in a URL, or the debugger's own `%targ%`. */
  private expand(template: string): string {
    if (++this.steps > MOST_EXPANSIONS) throw new FormatError('its variables expand without end');
    let text = '';
    for (let rest = withinBounds(template); rest !== '';) {
      const [value, length] = this.nextPiece(rest);
      text = withinBounds(text + value);
      rest = rest.slice(length);
    }
    return text;
  }

  /** The value of what `text` starts with, and how much of `text` that takes. */
  private nextPiece(text: string): readonly [string, number] {
    const [reference, name] = /^%([^%]*)%/.exec(text) ?? [];
    if (reference !== undefined && name !== undefined) {
      if (name === '') return ['%', reference.length];
      const apply = this.functions.get(name.toLowerCase());
      if (apply && text[reference.length] === '(') {
        const end = closingBracket(text, reference.length);
        return [apply(this.expand(text.slice(reference.length + 1, end))), end + 1];
      }
      const value = this.variable(name);
      if (value !== undefined) return [value, reference.length];
    }
    const next = text.indexOf('%', 1);
    return next < 0 ? [text, text.length] : [text.slice(0, next), next];
  }
}

function withinBounds(text: string): string {
  if (text.length > LONGEST_TEXT) throw new FormatError('one of its variables is too long');
  return text;
}

function closingBracket(text: string, opening: number): number {
  let depth = 0;
  for (let index = opening; index < text.length; index++) {
    if (text[index] === '(') depth++;
    else if (text[index] === ')' && --depth === 0) return index;
  }
  throw new FormatError('one of its functions lacks a closing bracket');
}

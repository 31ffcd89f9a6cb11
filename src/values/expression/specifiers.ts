import type { Format } from '../format';
import { ExpressionError, quote } from './errors';
import { Parser } from './parser';
import type { Node, Oracle } from './syntax';
import { Cursor } from './tokens';

const SPECIFIERS: Readonly<Record<string, Format>> = {
  d: { radix: 'decimal' },
  o: { radix: 'octal' },
  x: { radix: 'hex' },
  h: { radix: 'hex' },
  X: { radix: 'HEX' },
  H: { radix: 'HEX' },
  xb: { radix: 'hex', bare: true },
  hb: { radix: 'hex', bare: true },
  Xb: { radix: 'HEX', bare: true },
  Hb: { radix: 'HEX', bare: true },
  b: { radix: 'binary' },
  bb: { radix: 'binary', bare: true },
  c: { as: 'character' },
  e: { as: 'exponent' },
  g: { as: 'general' },
  en: { as: 'enum name' },
  hr: { as: 'hresult' },
  s: { string: 'narrow' },
  sb: { string: 'narrow', bare: true },
  s8: { string: 'utf8' },
  s8b: { string: 'utf8', bare: true },
  su: { string: 'utf16' },
  sub: { string: 'utf16', bare: true },
  s32: { string: 'utf32' },
  s32b: { string: 'utf32', bare: true },
  bstr: { string: 'bstr' },
  na: { noAddress: true },
  nd: { noDerived: true },
  nr: { noRawView: true },
  '!': { raw: true },
  // Accepted, so that visualizers written for Visual Studio work, but without effect.
  ...Object.fromEntries(['wc', 'wm', 'nvo', 'hv', 'env', 'f', 'i', 'u', 'l'].map((name) => [name, {}])),
};

const LONGEST_FIRST = Object.keys(SPECIFIERS).sort((a, b) => b.length - a.length);
const PART = new RegExp(String.raw`[\s,]+|view\(([^()]*)\)|(0[xX][\da-fA-F]+|\d+)|${LONGEST_FIRST.join('|')}`, 'y');

export interface Specifiers {
  readonly format: Format;
  /** Of `,[n]`. */
  readonly count: Node | undefined;
}

/** Parses the text from `from` to its end. */
export function parseSpecifiers(text: string, from: number, is: Oracle): Specifiers {
  let format: Format = {};
  let count: Node | undefined;
  for (let offset = from; offset < text.length;) {
    if (text[offset] === '[' && !count) {
      const cursor = new Cursor(text, offset + 1);
      count = new Parser(cursor, is).expression();
      offset = cursor.peek().offset + 1;
      cursor.expect(']');
      continue;
    }
    PART.lastIndex = offset;
    const [part, view, number] = PART.exec(text) ?? [];
    if (part === undefined) {
      const rest = text.slice(from + 1).trimStart();
      const at = { offset: text.length - rest.length, text: rest };
      throw new ExpressionError(`${quote(at)} is not a format specifier`, at, 'Some are x, d, s, su, hr, ! and [n].');
    }
    if (view !== undefined) format = { ...format, view: view.trim() };
    else if (number !== undefined) format = { ...format, count: Math.min(Number(number), Number.MAX_SAFE_INTEGER) };
    else format = { ...format, ...SPECIFIERS[part] };
    offset += part.length;
  }
  return { format, count };
}

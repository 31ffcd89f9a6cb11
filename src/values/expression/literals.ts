import { arrayOf, PRIMITIVE } from '../../symbols/primitive-types';
import type { PrimitiveType } from '../../symbols/types';
import { floatValue, integerValue, type Value } from '../value';
import { ExpressionError, quote, type Span } from './errors';

const { int, unsigned, long, unsignedLong, int64, unsignedInt64 } = PRIMITIVE;

/** By suffix, the types that an integer may have. It takes the first that holds it. */
const INTEGER_TYPES = new Map<string, readonly PrimitiveType[]>([
  ['', [int, unsigned, int64, unsignedInt64]],
  ['u', [unsigned, unsignedInt64]],
  ['l', [long, unsignedLong, int64, unsignedInt64]],
  ['ul', [unsignedLong, unsignedInt64]],
  ['ll', [int64, unsignedInt64]],
  ['ull', [unsignedInt64]],
  ['i32', [int, unsigned]],
  ['ui32', [unsigned]],
  ['i64', [int64, unsignedInt64]],
  ['ui64', [unsignedInt64]],
]);

const CHARACTER_TYPES = new Map<string, PrimitiveType>([
  ['L', PRIMITIVE.wchar],
  ['u', PRIMITIVE.char16],
  ['U', PRIMITIVE.char32],
  ['u8', PRIMITIVE.char8],
]);

const ESCAPES = new Map(Object.entries({ a: 7, b: 8, f: 12, n: 10, r: 13, t: 9, v: 11 }));

export function numberLiteral(token: Span): Value {
  const text = token.text.replace(/['`]/g, '').toLowerCase();
  const value = integerLiteral(text, token) ?? floatLiteral(text);
  if (value) return value;
  const remedy = /^[\da-f]+$/.test(text) ? 'Hexadecimal numbers begin with 0x.' : undefined;
  throw new ExpressionError(`${quote(token)} is not a number`, token, remedy);
}

function integerLiteral(text: string, token: Span): Value | undefined {
  const [, digits, suffix = ''] = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)([uil]\w*)?$/.exec(text) ?? [];
  const types = INTEGER_TYPES.get(suffix.replace(/^(l+)u$/, 'u$1'));
  if (digits === undefined || !types) return undefined;
  const number = BigInt(digits.replace(/^0(?=\d)/, '0o'));
  const staysSigned = !digits.startsWith('0') && !suffix.includes('u');
  const type = types.find(({ size, encoding }) =>
    encoding === 'signed'
      ? BigInt.asIntN(size * 8, number) === number
      : BigInt.asUintN(size * 8, number) === number && (size === 8 || !staysSigned),
  );
  if (!type) throw new ExpressionError(`${quote(token)} is too large for an integer`, token);
  return integerValue(type, number);
}

function floatLiteral(text: string): Value | undefined {
  const type = text.endsWith('f') ? PRIMITIVE.float : PRIMITIVE.double;
  const decimal = /^((?:\d+\.\d*|\.\d+|\d+(?=e))(?:e[+-]?\d+)?)[fl]?$/.exec(text);
  if (decimal) return floatValue(type, Number(decimal[1]));
  const [, whole, fraction = '', exponent] = /^0x([\da-f]+)(?:\.([\da-f]*))?p([+-]?\d+)[fl]?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  return floatValue(type, (Number(`0x${whole}${fraction}`) / 16 ** fraction.length) * 2 ** Number(exponent));
}

/** A character or a string. */
export function quotedLiteral(token: Span): Value {
  const opening = token.text.search(/["']/);
  const type = CHARACTER_TYPES.get(token.text.slice(0, opening)) ?? PRIMITIVE.char;
  const units = unitsOf(token.text.slice(opening + 1, -1), type.size);
  if (units.some((unit) => !(unit < 256 ** type.size)))
    throw new ExpressionError(`${quote(token)} has an escape that is not valid`, token);
  if (token.text.endsWith('"')) {
    const bytes = Buffer.alloc((units.length + 1) * type.size);
    units.forEach((unit, index) => bytes.writeUIntLE(unit, index * type.size, type.size));
    const text = arrayOf({ ...type, isConst: true }, units.length + 1);
    return { type: text, located: { kind: 'bytes', bytes }, module: undefined };
  }
  if (units.length === 0 || units.length > (type === PRIMITIVE.char ? 4 : 1))
    throw new ExpressionError(`${quote(token)} is not one character`, token);
  const number = units.reduce((sum, unit) => (sum << 8n) | BigInt(unit), 0n);
  return integerValue(units.length > 1 ? int : type, number);
}

/** `NaN` stands for a bad escape. */
function unitsOf(body: string, size: number): number[] {
  const parts = body.match(/\\(?:x[\da-fA-F]+|[0-7]{1,3}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)|./gsu) ?? [];
  return parts.flatMap((part) => {
    if (!part.startsWith('\\')) return encode(part.codePointAt(0) ?? 0, size);
    const letter = part.charAt(1);
    if (/[0-7]/.test(letter)) return [parseInt(part.slice(1), 8)];
    if (letter === 'x') return [parseInt(part.slice(2), 16)];
    if (/u/i.test(letter)) return encode(parseInt(part.slice(2), 16), size);
    return [ESCAPES.get(letter) ?? (/['"?\\]/.test(letter) ? letter.charCodeAt(0) : NaN)];
  });
}

function encode(codePoint: number, size: number): number[] {
  if (!(codePoint <= 0x10ffff)) return [NaN];
  const text = String.fromCodePoint(codePoint);
  if (size === 4) return [codePoint];
  return size === 1 ? [...Buffer.from(text)] : text.split('').map((unit) => unit.charCodeAt(0));
}

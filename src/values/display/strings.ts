import { isUtf8 } from 'node:buffer';
import { hexDigits } from '../../base/address';
import { arrayOf, PRIMITIVE } from '../../symbols/primitive-types';
import type { PrimitiveType } from '../../symbols/types';
import type { Process } from '../process';
import { orUnavailable, readBytes, UnavailableError, type Located } from '../value';

export type Encoding = NonNullable<PrimitiveType['character']>;

const ENCODINGS: Readonly<Record<Encoding, { unit: number; prefix: string }>> = {
  narrow: { unit: 1, prefix: '' },
  utf8: { unit: 1, prefix: 'u8' },
  utf16: { unit: 2, prefix: 'L' },
  utf32: { unit: 4, prefix: 'U' },
};

const ESCAPES: Readonly<Record<string, string>> = { '\0': '\\0', '\t': '\\t', '\n': '\\n', '\r': '\\r', '\\': '\\\\' };

export interface StringRequest {
  readonly located: Located;
  readonly encoding: Encoding;
  /** In code units. An array ends at its first zero or at its end; a counted string may hold zeros. */
  readonly extent:
    { readonly kind: 'terminated'; readonly most: number } | { readonly kind: 'counted'; readonly length: number };
  /** How many code units to show at most. */
  readonly room: number;
  readonly bare: boolean;
}

/** A quoted string. If none of it is there, an `UnavailableError`: that is never an empty string. */
export function stringText({ located, encoding, extent, room, bare }: StringRequest, process: Process): string {
  const { unit, prefix } = ENCODINGS[encoding];
  const length = extent.kind === 'counted' ? extent.length : extent.most;
  const wanted = Math.min(length, room + 1);
  const bytes = readSome(located, wanted * unit, process);
  const present = Math.floor(bytes.length / unit);
  const zero = extent.kind === 'terminated' ? firstZero(bytes, unit, present) : undefined;
  const isCut = zero === undefined && present < wanted;
  const reason =
    located.kind === 'memory' ? 'not in the dump' : located.kind === 'unavailable' ? located.reason : 'optimized out';
  if (isCut && present === 0) throw new UnavailableError(reason);
  const shown = Math.min(zero ?? present, room);
  const text = decode(bytes.subarray(0, shown * unit), encoding);
  const quoted = bare ? text : `${prefix}"${text.replaceAll('"', '\\"')}"`;
  if (isCut) return `${quoted}… (the rest is ${reason})`;
  return shown < (zero ?? length) ? `${quoted}…` : quoted;
}

export function characterText(code: bigint, encoding: Encoding): string {
  const { unit, prefix } = ENCODINGS[encoding];
  const bytes = Buffer.alloc(unit);
  bytes.writeUIntLE(Number(BigInt.asUintN(unit * 8, code)), 0, unit);
  return `${prefix}'${decode(bytes, encoding).replace("'", "\\'")}'`;
}

function readSome(located: Located, size: number, process: Process): Buffer {
  if (located.kind === 'memory') return process.target.memory.read(located.address, size);
  if (located.kind === 'bytes') return located.bytes.subarray(0, size);
  const whole = orUnavailable(() =>
    readBytes({ type: arrayOf(PRIMITIVE.char, size), located, module: undefined }, process),
  );
  return whole instanceof UnavailableError ? Buffer.alloc(0) : whole;
}

function firstZero(bytes: Buffer, unit: number, count: number): number | undefined {
  for (let index = 0; index < count; index++) if (bytes.readUIntLE(index * unit, unit) === 0) return index;
  return undefined;
}

/** The code page of a narrow string is not in the dump, so bytes that are not UTF-8 are shown as numbers. */
function decode(bytes: Buffer, encoding: Encoding): string {
  if (encoding === 'utf16') return escaped(bytes.toString('utf16le'));
  if (encoding === 'utf32') {
    const codes = Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readUInt32LE(index * 4));
    return codes
      .map((code) => (code <= 0x10ffff ? escaped(String.fromCodePoint(code)) : `\\U${hexDigits(code, 8)}`))
      .join('');
  }
  return bytes.toString('latin1').replace(/[^\x80-\xff]+|[\xc0-\xff][\x80-\xbf]*|[\x80-\xbf]+/g, (run) => {
    const part = Buffer.from(run, 'latin1');
    return isUtf8(part) ? escaped(part.toString()) : [...part].map((byte) => `\\x${hexDigits(byte, 2)}`).join('');
  });
}

function escaped(text: string): string {
  return text.replace(/[\\\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069]/gu, (character) => {
    const code = character.charCodeAt(0);
    return ESCAPES[character] ?? (code < 0x80 ? `\\x${hexDigits(code, 2)}` : `\\u${hexDigits(code, 4)}`);
  });
}

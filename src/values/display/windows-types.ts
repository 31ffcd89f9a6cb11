import { Reader } from '../../base/reader';
import { readGuid } from '../../formats/debug-id';
import { pointerTo, PRIMITIVE } from '../../symbols/primitive-types';
import type { Type } from '../../symbols/types';
import type { Format } from '../format';
import { follow, partAt } from '../parts';
import type { Process } from '../process';
import { readBytes, readInteger, type Value } from '../value';
import type { Phrase } from '../visualizers';

interface WindowsType {
  /** A program may give one of these names to a type of its own. */
  readonly sizes: readonly number[];
  phrase(value: Value, process: Process): Phrase | undefined;
}

const TICKS_PER_MILLISECOND = 10_000n;
const FILETIME_OF_1970 = 116_444_736_000_000_000n;
const OLE_DATE_OF_1970 = 25_569;
const DAY_MILLISECONDS = 86_400_000;

const WINDOWS_TYPES: ReadonlyMap<string, WindowsType> = new Map(
  Object.entries<WindowsType>({
    _GUID: {
      sizes: [16],
      phrase: (value, process) => [
        readGuid(new Reader(readBytes(value, process), 'a GUID')).replace(
          /(.{8})(.{4})(.{4})(.{4})(.*)/,
          '{$1-$2-$3-$4-$5}',
        ),
      ],
    },
    _FILETIME: {
      sizes: [8],
      phrase(value, process) {
        const ticks = readBytes(value, process).readBigUInt64LE();
        const time = timeText(Number(ticks / TICKS_PER_MILLISECOND - FILETIME_OF_1970 / TICKS_PER_MILLISECOND));
        return time === undefined ? undefined : [`${time} UTC`];
      },
    },
    _SYSTEMTIME: {
      sizes: [16],
      phrase(value, process) {
        const bytes = readBytes(value, process);
        const part = (index: number, digits = 2): string => String(bytes.readUInt16LE(index * 2)).padStart(digits, '0');
        return [`${part(0, 4)}-${part(1)}-${part(3)} ${part(4)}:${part(5)}:${part(6)}.${part(7, 3)}`];
      },
    },
    tagVARIANT: { sizes: [16, 24], phrase: variantPhrase },
    tagPROPVARIANT: { sizes: [16, 24], phrase: variantPhrase },
  }),
);

/** Windows' structures that read better as one value than as their members. */
export function windowsPhrase(value: Value, process: Process): Phrase | undefined {
  const known = value.type.kind === 'record' ? WINDOWS_TYPES.get(value.type.name) : undefined;
  return known?.sizes.includes(value.type.size) ? known.phrase(value, process) : undefined;
}

function timeText(milliseconds: number): string | undefined {
  const date = new Date(milliseconds);
  return date.getUTCFullYear() <= 9999
    ? date
        .toISOString()
        .replace('T', ' ')
        .replace(/(\.000)?Z$/, '')
    : undefined;
}

const VT_ARRAY = 0x2000;
const VT_BYREF = 0x4000;
const VARIANT_DATA = 8;

type Payload = Type | { readonly kind: 'pointer to'; readonly target: Type };
const TO_VOID: Payload = { kind: 'pointer to', target: PRIMITIVE.void };
const TO_WIDE: Payload = { kind: 'pointer to', target: PRIMITIVE.wchar };

const VARIANT_KINDS: ReadonlyMap<number, readonly [name: string, payload?: Payload, format?: Format]> = new Map([
  [0, ['EMPTY']],
  [1, ['NULL']],
  [2, ['I2', PRIMITIVE.short]],
  [3, ['I4', PRIMITIVE.int]],
  [4, ['R4', PRIMITIVE.float]],
  [5, ['R8', PRIMITIVE.double]],
  [6, ['CY', PRIMITIVE.int64]],
  [7, ['DATE', PRIMITIVE.double]],
  [8, ['BSTR', TO_WIDE, { string: 'bstr' }]],
  [9, ['DISPATCH', TO_VOID]],
  [10, ['ERROR', PRIMITIVE.hresult]],
  [11, ['BOOL', PRIMITIVE.short]],
  [12, ['VARIANT']],
  [13, ['UNKNOWN', TO_VOID]],
  [14, ['DECIMAL']],
  [16, ['I1', PRIMITIVE.signedChar]],
  [17, ['UI1', PRIMITIVE.unsignedChar]],
  [18, ['UI2', PRIMITIVE.unsignedShort]],
  [19, ['UI4', PRIMITIVE.unsigned]],
  [20, ['I8', PRIMITIVE.int64]],
  [21, ['UI8', PRIMITIVE.unsignedInt64]],
  [22, ['INT', PRIMITIVE.int]],
  [23, ['UINT', PRIMITIVE.unsigned]],
  [30, ['LPSTR', { kind: 'pointer to', target: PRIMITIVE.char }, { string: 'narrow' }]],
  [31, ['LPWSTR', TO_WIDE, { string: 'utf16' }]],
]);

/** The kinds whose number needs putting into words. */
const VARIANT_WORDS: Readonly<Record<string, (bytes: Buffer) => string | undefined>> = {
  BOOL: (bytes) => (bytes.readInt16LE() === 0 ? 'false' : 'true'),
  CY: (bytes) =>
    String(bytes.readBigInt64LE()).replace(/\d+/, (digits) => digits.padStart(5, '0').replace(/\d{4}$/, '.$&')),
  // Before 1900 the fraction counts forward from a day that counts backward.
  DATE: (bytes) =>
    bytes.readDoubleLE() >= 0
      ? timeText(Math.round((bytes.readDoubleLE() - OLE_DATE_OF_1970) * DAY_MILLISECONDS))
      : undefined,
};

function variantPhrase(variant: Value, process: Process): Phrase | undefined {
  const { pointerSize } = process.target.cpu;
  const vt = Number(readInteger(partAt(variant, 0, PRIMITIVE.unsignedShort, process), process));
  const [kind, payload, format = {}] = VARIANT_KINDS.get(vt & ~(VT_ARRAY | VT_BYREF)) ?? [];
  if (kind === undefined) return undefined;
  const name = `VT_${kind}${vt & VT_ARRAY ? ' | VT_ARRAY' : ''}${vt & VT_BYREF ? ' | VT_BYREF' : ''}`;
  const data = (type: Type): Value => partAt(variant, VARIANT_DATA, type, process);
  if (vt & VT_ARRAY || (vt & VT_BYREF && !payload))
    return [`${name} `, { value: data(pointerTo(PRIMITIVE.void, pointerSize)), format: {} }];
  if (!payload) return [name];
  const type = payload.kind === 'pointer to' ? pointerTo(payload.target, pointerSize) : payload;
  const value = vt & VT_BYREF ? follow(data(pointerTo(type, pointerSize)), process) : data(type);
  return [`${name} `, VARIANT_WORDS[kind]?.(readBytes(value, process)) ?? { value, format }];
}

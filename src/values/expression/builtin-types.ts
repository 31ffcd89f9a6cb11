import type { PointerSize } from '../../base/address';
import { pointerTo, PRIMITIVE } from '../../symbols/primitive-types';
import type { Type } from '../../symbols/types';

function byEachName<T>(rows: readonly (readonly [string, T])[]): ReadonlyMap<string, T> {
  return new Map(rows.flatMap(([names, row]) => names.split(/, */).map((name) => [name, row] as const)));
}

function sorted(words: readonly string[]): string {
  return words.toSorted().join(' ');
}

const SPELLINGS = byEachName<Type>([
  ['void', PRIMITIVE.void],
  ['bool', PRIMITIVE.bool],
  ['char, __int8', PRIMITIVE.char],
  ['signed char, signed __int8', PRIMITIVE.signedChar],
  ['unsigned char, unsigned __int8', PRIMITIVE.unsignedChar],
  ['wchar_t, __wchar_t', PRIMITIVE.wchar],
  ['char8_t', PRIMITIVE.char8],
  ['char16_t', PRIMITIVE.char16],
  ['char32_t', PRIMITIVE.char32],
  ['short, short int, signed short, signed short int, __int16, signed __int16', PRIMITIVE.short],
  ['unsigned short, unsigned short int, unsigned __int16', PRIMITIVE.unsignedShort],
  ['int, signed, signed int, __int32, signed __int32', PRIMITIVE.int],
  ['unsigned, unsigned int, unsigned __int32', PRIMITIVE.unsigned],
  ['long, long int, signed long, signed long int', PRIMITIVE.long],
  ['unsigned long, unsigned long int', PRIMITIVE.unsignedLong],
  ['long long, long long int, signed long long, signed long long int, __int64, signed __int64', PRIMITIVE.int64],
  ['unsigned long long, unsigned long long int, unsigned __int64', PRIMITIVE.unsignedInt64],
  ['__int128, signed __int128', PRIMITIVE.int128],
  ['unsigned __int128', PRIMITIVE.unsignedInt128],
  ['float', PRIMITIVE.float],
  ['double', PRIMITIVE.double],
  ['long double', { ...PRIMITIVE.double, name: 'long double' }],
  // A PDB's typedef of it may say `long`, which would not be shown as a result code.
  ['HRESULT', PRIMITIVE.hresult],
]);

const BY_SORTED_WORDS = new Map([...SPELLINGS].map(([name, type]) => [sorted(name.split(' ')), type]));

export const TYPE_WORDS: ReadonlySet<string> = new Set([...SPELLINGS.keys()].flatMap((name) => name.split(' ')));

/** The type that keywords name, in whatever order. */
export function builtinType(words: readonly string[]): Type | undefined {
  return BY_SORTED_WORDS.get(sorted(words));
}

export function sizeType(pointerSize: PointerSize): Type {
  return pointerSize === 8 ? PRIMITIVE.unsignedInt64 : PRIMITIVE.unsigned;
}

export function differenceType(pointerSize: PointerSize): Type {
  return pointerSize === 8 ? PRIMITIVE.int64 : PRIMITIVE.int;
}

const TYPEDEFS = byEachName<(pointerSize: PointerSize) => Type>([
  ['CHAR', () => PRIMITIVE.char],
  ['WCHAR', () => PRIMITIVE.wchar],
  ['int8_t, INT8', () => PRIMITIVE.signedChar],
  ['uint8_t, UINT8, BYTE, UCHAR, BOOLEAN', () => PRIMITIVE.unsignedChar],
  ['int16_t, INT16, SHORT', () => PRIMITIVE.short],
  ['uint16_t, UINT16, WORD, USHORT', () => PRIMITIVE.unsignedShort],
  ['int32_t, INT32, INT, BOOL, LONG32', () => PRIMITIVE.int],
  ['uint32_t, UINT32, UINT, ULONG32, DWORD32', () => PRIMITIVE.unsigned],
  ['LONG, NTSTATUS', () => PRIMITIVE.long],
  ['DWORD, ULONG', () => PRIMITIVE.unsignedLong],
  ['int64_t, intmax_t, INT64, LONG64, LONGLONG', () => PRIMITIVE.int64],
  ['uint64_t, uintmax_t, UINT64, ULONG64, ULONGLONG, DWORD64, DWORDLONG, QWORD', () => PRIMITIVE.unsignedInt64],
  ['FLOAT', () => PRIMITIVE.float],
  ['size_t, uintptr_t, SIZE_T, UINT_PTR, ULONG_PTR, DWORD_PTR, WPARAM', sizeType],
  ['ptrdiff_t, intptr_t, SSIZE_T, INT_PTR, LONG_PTR, LPARAM, LRESULT', differenceType],
  ['HANDLE, PVOID, LPVOID', (size) => pointerTo(PRIMITIVE.void, size)],
  ['PBYTE, LPBYTE', (size) => pointerTo(PRIMITIVE.unsignedChar, size)],
  ['PSTR, LPSTR', (size) => pointerTo(PRIMITIVE.char, size)],
  ['PCSTR, LPCSTR', (size) => pointerTo({ ...PRIMITIVE.char, isConst: true }, size)],
  ['PWSTR, LPWSTR', (size) => pointerTo(PRIMITIVE.wchar, size)],
  ['PCWSTR, LPCWSTR', (size) => pointerTo({ ...PRIMITIVE.wchar, isConst: true }, size)],
]);

/** The typedefs of Windows and the C library. A PDB has only those that its program used. */
export function commonTypedef(name: string, pointerSize: PointerSize): Type | undefined {
  return TYPEDEFS.get(name.replace(/^std::(?=\w+_t$)/, ''))?.(pointerSize);
}

import type { PointerSize } from '../base/address';
import type { ArrayType, PointerType, PrimitiveType, Type } from './types';

function primitive(
  name: string,
  size: number,
  encoding: PrimitiveType['encoding'],
  character?: PrimitiveType['character'],
): PrimitiveType {
  return { kind: 'primitive', name, size, encoding, ...(character && { character }) };
}

/** With Windows' sizes. */
export const PRIMITIVE = {
  void: primitive('void', 0, 'void'),
  bool: primitive('bool', 1, 'bool'),
  char: primitive('char', 1, 'signed', 'narrow'),
  signedChar: primitive('signed char', 1, 'signed', 'narrow'),
  unsignedChar: primitive('unsigned char', 1, 'unsigned', 'narrow'),
  char8: primitive('char8_t', 1, 'unsigned', 'utf8'),
  wchar: primitive('wchar_t', 2, 'unsigned', 'utf16'),
  char16: primitive('char16_t', 2, 'unsigned', 'utf16'),
  char32: primitive('char32_t', 4, 'unsigned', 'utf32'),
  short: primitive('short', 2, 'signed'),
  unsignedShort: primitive('unsigned short', 2, 'unsigned'),
  int: primitive('int', 4, 'signed'),
  unsigned: primitive('unsigned int', 4, 'unsigned'),
  long: primitive('long', 4, 'signed'),
  unsignedLong: primitive('unsigned long', 4, 'unsigned'),
  int64: primitive('__int64', 8, 'signed'),
  unsignedInt64: primitive('unsigned __int64', 8, 'unsigned'),
  int128: primitive('__int128', 16, 'signed'),
  unsignedInt128: primitive('unsigned __int128', 16, 'unsigned'),
  hresult: primitive('HRESULT', 4, 'signed'),
  half: primitive('_Float16', 2, 'float'),
  float: primitive('float', 4, 'float'),
  double: primitive('double', 8, 'float'),
  extended: primitive('long double', 10, 'float'),
} as const;

export function pointerTo(target: Type, size: PointerSize): PointerType {
  return { kind: 'pointer', form: 'pointer', target, size };
}

export function arrayOf(element: Type, length: number): ArrayType {
  return { kind: 'array', element, length, size: element.size * length };
}

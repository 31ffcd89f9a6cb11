// Rewrites src/target/error-codes/names.txt from mingw-w64's public-domain headers (Debian: mingw-w64-common).
// Usage: node scripts/generate-error-names.mjs [INCLUDE_FOLDER]
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './project.mjs';

const folder = process.argv[2] ?? '/usr/share/mingw-w64/include';

const HRESULT = /^(?:_HRESULT_TYPEDEF_\(|\(\(HRESULT\)|__MSABI_LONG\()(0x[\da-f]{8})/i;
/** Each row is the kind, the header, the form of a definition, and what to add to its number. */
const SOURCES = [
  ['Win32', 'winerror.h', /^__MSABI_LONG\((\d+)\)/, 0],
  ['Winsock', 'winerror.h', /^\(WSABASEERR \+ (\d+)\)/, 10000],
  ['WinInet', 'wininet.h', /^\(INTERNET_ERROR_BASE ?\+ ?(\d+)\)/, 12000],
  ['HRESULT', 'winerror.h', HRESULT, 0],
  ['NTSTATUS', 'ntstatus.h', /^\(\(NTSTATUS\)(0x[\da-f]+)/i, 0],
];
/** These mark the ends of a range. */
const NO_CODE = /_[ES]_(?:FIRST|LAST)$|^DNS_ERROR_\w*(?:BASE|MASK|LAST)$/;

const lines = new Map();
for (const [kind, header, form, base] of SOURCES) {
  const text = readFileSync(join(folder, header), 'utf8');
  if (!text.includes('placed in the Public Domain')) throw new Error(`${header} is not in the public domain.`);
  for (const [, name, definition] of text.matchAll(/^#define (\w+)[ \t]+(.+)$/gm)) {
    const number = form.exec(definition)?.[1];
    if (number === undefined || NO_CODE.test(name)) continue;
    const key = `${kind} ${(base + Number(number)).toString(16)}`;
    if (!lines.has(key)) lines.set(key, `${key} ${name}\n`);
  }
}
const heading = '# Written by scripts/generate-error-names.mjs.\n';
writeFileSync(join(ROOT, 'src/target/error-codes/names.txt'), heading + [...lines.values()].join(''));

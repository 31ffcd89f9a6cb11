import { readableName, undecorateX86 } from './demangle';

export interface LinkerName {
  readonly name: string;
  readonly parameterBytes: number | undefined;
}

const X86_DECORATED = /^[^?].*@\d+$/;
const LONGEST_HINT = 64;

/**
 * The name of an export, or of a public in a `.sym`. Both have already lost the underscore of a C name, so one that
 * is left belongs to the name, unless the rest of an x86 decoration is there too.
 */
export function linkerName(raw: string, cpu: string): LinkerName {
  return cpu === 'x86' && X86_DECORATED.test(raw) ? undecorateX86(raw) : readableName(raw);
}

/** Spares most of the demangling in a search: however a name is decorated, its last identifier is spelled out. */
export function mayBeNamed(raw: string, name: string): boolean {
  const identifier = /\w*$/.exec(name.replace(/(?:<|operator\b|`).*/s, '').slice(-LONGEST_HINT))?.[0] ?? '';
  return raw.toLowerCase().includes(identifier.toLowerCase());
}

export function hasName(name: string): (symbol: { readonly name: string }) => boolean {
  const wanted = name.toLowerCase();
  return (symbol) => symbol.name.toLowerCase() === wanted;
}

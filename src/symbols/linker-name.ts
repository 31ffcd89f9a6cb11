import { readableName, undecorateX86 } from './demangle';

export interface LinkerName {
  readonly name: string;
  readonly parameterBytes: number | undefined;
}

const X86_DECORATED = /^[^?].*@\d+$/;

/**
 * The name of an export, or of a public in a `.sym`. Both have already lost the underscore of a C name, so one that
 * is left belongs to the name, unless the rest of an x86 decoration is there too.
 */
export function linkerName(raw: string, cpu: string): LinkerName {
  return cpu === 'x86' && X86_DECORATED.test(raw) ? undecorateX86(raw) : readableName(raw);
}

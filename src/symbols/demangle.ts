import { readFileSync } from 'node:fs';
import { lazy } from '../base/memo';

export interface ReadableName {
  readonly name: string;
  readonly parameterBytes: number | undefined;
}

interface Demangler {
  readonly memory: WebAssembly.Memory;
  __wbindgen_malloc(size: number, alignment: number): number;
  __wbindgen_free(pointer: number, size: number, alignment: number): void;
  demangle_any(pointer: number, size: number): [pointer: number, size: number];
}

/** The demangler also takes bare type codes, and would turn a C function named `i` into `int`. */
const MANGLED = /^(?:\?|_{1,2}Z|_{1,2}R[CIMNXY])/;
/** MSVC replaces longer names with a hash. */
const LONGEST_MANGLED_NAME = 4096;

/** The qualified name behind a public or an export. What is not mangled, or cannot be read, stays as it is. */
export function readableName(raw: string): ReadableName {
  const demangled = MANGLED.test(raw) && raw.length <= LONGEST_MANGLED_NAME ? demangle(raw) : raw;
  // Of a name that it cannot read, the demangler drops the first underscore.
  const failed = demangled === raw || `_${demangled}` === raw;
  return { name: failed ? raw : withoutParameters(demangled) || raw, parameterBytes: undefined };
}

/** As `readableName`, for 32-bit Windows, where C names carry their calling convention. */
export function undecorateX86(raw: string): ReadableName {
  const [, prefix, name, bytes] = /^([_@])([^@?]+)(?:@(\d{1,5}))?$/.exec(raw) ?? [];
  if (name === undefined || (prefix === '@' && bytes === undefined)) return readableName(raw);
  // __fastcall counts the arguments in ECX and EDX too.
  const inRegisters = prefix === '@' ? 8 : 0;
  return {
    name: readableName(name).name,
    parameterBytes: bytes === undefined ? undefined : Math.max(0, Number(bytes) - inRegisters),
  };
}

const compiled = lazy(
  () => new WebAssembly.Module(readFileSync(require.resolve('gecko-profiler-demangle/index_bg.wasm'))),
);
let demangler: Demangler | undefined;

function demangle(raw: string): string {
  const imports = { './index_bg.js': { __wbindgen_init_externref_table: () => undefined } };
  const wasm = (demangler ??= new WebAssembly.Instance(compiled(), imports).exports as unknown as Demangler);
  try {
    const input = Buffer.from(raw);
    const start = wasm.__wbindgen_malloc(input.length, 1) >>> 0;
    new Uint8Array(wasm.memory.buffer).set(input, start);
    const [pointer, size] = wasm.demangle_any(start, input.length);
    const text = Buffer.from(wasm.memory.buffer, pointer >>> 0, size).toString();
    wasm.__wbindgen_free(pointer, size, 1);
    return text;
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError)) throw error;
    // A trap or an exhausted stack leaves the instance's heap in no known state.
    demangler = undefined;
    return raw;
  }
}

const OPERATOR =
  /(?<![\w$])operator(?![\w$])(?: ?(?:\(\)|\[\]|<=>|->\*?|<<=?(?![\w`])|>>=?|&&|\|\||\+\+|--|[-+*/%^&|~!=<>]=?|,))?/y;
/** What follows the parentheses of an enclosing function (`f() const::lambda`) or of a Go receiver (`(*T).f`). */
const MORE_OF_THE_NAME = /(?: ?(?:const|volatile|&))*::|\.\w/y;
/** The start of `(__cdecl *f(int))`, which wraps the name of a function that returns a pointer to a function. */
const POINTER_DECLARATOR = /\((?:__\w+ ?)?[*&]+ ?/y;
/** Words that tell a compiler's helper from the function that it serves. */
const HELPER_PREFIX = /^(?:[\w-]+ ){1,3}(?:to|for) /;
const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '<': '>', '[': ']', '{': '}', '`': "'" };

/** Reduces a demangled signature to its qualified name: no return type, calling convention or parameters. */
export function withoutParameters(signature: string): string {
  if (/^[-+]\[/.test(signature)) return signature;
  const prefix = HELPER_PREFIX.exec(signature)?.[0] ?? '';
  const text = signature.slice(prefix.length).replace(/^static +/, '');
  let start = 0;
  let inOperator = false;
  for (let index = 0; index < text.length;) {
    const character = text.charAt(index);
    const operator = lengthAt(OPERATOR, text, index);
    let next = operator > 0 ? index + operator : character in CLOSERS ? pastGroup(text, index) : index + 1;
    inOperator ||= operator > 0;
    if (character === '(' && lengthAt(MORE_OF_THE_NAME, text, next) === 0) {
      const declarator = lengthAt(POINTER_DECLARATOR, text, index);
      if (declarator > 0) start = next = index + declarator;
      else if (index > start && !text.endsWith('decltype', index)) return prefix + text.slice(start, index).trimEnd();
    } else if (character === '(') {
      next += lengthAt(MORE_OF_THE_NAME, text, next);
      inOperator &&= text.startsWith('(anonymous', index);
    } else if (character === ')' && index > start) {
      return prefix + text.slice(start, index);
    } else if (!inOperator && ' *&'.includes(character) && !/^\([^a*&_]|^\(\)/.test(text.slice(next, next + 2))) {
      start = next;
    }
    index = next;
  }
  return prefix + text;
}

function lengthAt(pattern: RegExp, text: string, index: number): number {
  pattern.lastIndex = index;
  return pattern.exec(text)?.[0].length ?? 0;
}

/** The index after the bracket or quote that closes the one at `start`, or the end of the text. */
function pastGroup(text: string, start: number): number {
  const awaited: string[] = [];
  let index = start;
  do {
    const character = text.charAt(index);
    // In parentheses, `<` may be a comparison: there, a closing parenthesis ends whatever it seemed to open.
    if (character === ')') while (awaited.at(-1) === '>') awaited.pop();
    const opensQuote = character === "'" && awaited.at(-1) === "'" && text.endsWith('for ', index);
    const closer = opensQuote ? "'" : CLOSERS[character];
    if (closer !== undefined) awaited.push(closer);
    else if (character === awaited.at(-1)) awaited.pop();
    index += text.startsWith('->', index) ? 2 : lengthAt(OPERATOR, text, index) || 1;
  } while (awaited.length > 0 && index < text.length);
  return index;
}

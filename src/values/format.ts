/** How a value is shown: Visual Studio's format specifiers, parsed. */
export interface Format {
  /** `x` and `h`, `X` and `H`, `d`, `o`, `b`. */
  readonly radix?: 'hex' | 'HEX' | 'decimal' | 'octal' | 'binary';
  /** `xb`, `bb`: no `0x` or `0b`. `sb`, `sub`, `s8b`: no quotes. */
  readonly bare?: boolean;
  /** `s`, `s8`, `su`, `s32`, `bstr`. */
  readonly string?: 'narrow' | 'utf8' | 'utf16' | 'utf32' | 'bstr';
  /** `c`, `e`, `g`, `en`, `hr`. */
  readonly as?: 'character' | 'exponent' | 'general' | 'enum name' | 'hresult';
  /** `,10` and `,[n]`: the length of the array or string that a pointer leads to. */
  readonly count?: number;
  /** `!`: without visualizers. */
  readonly raw?: boolean;
  /** `na`, `nd`, `nr`. */
  readonly noAddress?: boolean;
  readonly noDerived?: boolean;
  readonly noRawView?: boolean;
  /** `view(name)`. */
  readonly view?: string;
}

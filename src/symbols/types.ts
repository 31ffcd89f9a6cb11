/** A C++ type. PDBs resolve typedefs, so there is no kind for them. Parts of a type are read on first use. */
export type Type =
  PrimitiveType | PointerType | MemberPointerType | ArrayType | RecordType | EnumType | FunctionType | UnknownType;

interface Common {
  /** In bytes; 0 for `void`, functions and incomplete types. */
  readonly size: number;
  readonly isConst?: boolean;
  readonly isVolatile?: boolean;
}

export interface PrimitiveType extends Common {
  readonly kind: 'primitive';
  /** As MSVC writes it, such as `unsigned __int64`, `wchar_t` or `HRESULT`. */
  readonly name: string;
  readonly encoding: 'void' | 'bool' | 'signed' | 'unsigned' | 'float';
  /** For the character types, how a string of them is read. */
  readonly character?: 'narrow' | 'utf8' | 'utf16' | 'utf32';
}

export interface PointerType extends Common {
  readonly kind: 'pointer';
  readonly form: 'pointer' | 'reference' | 'rvalue reference';
  readonly target: Type;
}

export interface MemberPointerType extends Common {
  readonly kind: 'member pointer';
  readonly owner: Type;
  /** A function type for a pointer to a method. */
  readonly target: Type;
}

export interface ArrayType extends Common {
  readonly kind: 'array';
  readonly element: Type;
  readonly length: number;
}

export interface RecordType extends Common {
  readonly kind: 'record';
  /** Qualified, with its template arguments, as the compiler wrote it. */
  readonly name: string;
  readonly form: 'struct' | 'class' | 'union';
  /** Why this may be the wrong definition of the name, as a clause. */
  readonly doubt?: string;
  /** `undefined` where this module's symbols only declare the type. */
  members(): RecordMembers | undefined;
}

export interface RecordMembers {
  /** The direct bases, then the virtual bases of those. */
  readonly bases: readonly BaseClass[];
  readonly fields: readonly Field[];
  /** Each is found as the global or constant `Class::name`. */
  readonly statics: readonly { readonly name: string; readonly type: Type }[];
  /** Nested classes, enums and typedefs, by their own names. */
  readonly nestedTypes: ReadonlyMap<string, () => Type>;
  /** Whether this class itself adds a pointer to a table of virtual functions. It lies at offset 0. */
  readonly hasOwnVtable: boolean;
}

export interface BaseClass {
  readonly type: RecordType;
  readonly placement:
    | { readonly kind: 'fixed'; readonly offset: number }
    /** MSVC's layout: entry `index` of the table of 32-bit offsets that the pointer at `pointerOffset` leads to. */
    | {
        readonly kind: 'virtual';
        readonly isDirect: boolean;
        readonly pointerOffset: number;
        readonly index: number;
        /** MinGW's layout instead: the offset is as wide as a pointer, and lies `4 * index` bytes before the table. */
        readonly isItanium?: boolean;
      };
}

export interface Field {
  /** Empty for an anonymous struct or union whose members were not flattened into its parent. */
  readonly name: string;
  readonly type: Type;
  readonly offset: number;
  readonly bits?: BitField;
}

/** Counted from the lowest bit of the field's type. */
export interface BitField {
  readonly position: number;
  readonly length: number;
}

export interface EnumType extends Common {
  readonly kind: 'enum';
  readonly name: string;
  readonly underlying: PrimitiveType;
  /** Each value is in the range of `underlying`. Empty where the enum is only declared. */
  enumerators(): readonly { readonly name: string; readonly value: bigint }[];
}

export interface FunctionType extends Common {
  readonly kind: 'function';
  readonly returns: Type;
  /** Without `this`. */
  readonly parameters: readonly Type[];
  readonly isVariadic: boolean;
  /** For a method: its class, and the type of `this` unless it is static. */
  readonly owner?: { readonly type: Type; readonly self: Type | undefined };
}

/** A record that is damaged, or of a kind that C++ does not use. */
export interface UnknownType extends Common {
  readonly kind: 'unknown';
  readonly name: string;
}

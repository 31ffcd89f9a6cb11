import type { Address } from '../base/address';

/** A value as a row of a view. Each member is worked out on first use, and none throws for bad data. */
export interface View {
  /** One line, safe to print. It is exactly `optimized out` or `not in the dump` where that is all there is to say. */
  readonly summary: string;
  readonly typeName: string;
  /** Where a pointer points; for anything else, where it lies. */
  readonly memoryAddress: Address | undefined;
  /** An expression that gives this value again. */
  readonly expression: string | undefined;
  /** `undefined` for a row that cannot be expanded. */
  readonly children: Children | undefined;
}

export interface Row {
  readonly name: string;
  readonly view: View;
  /** Where a data member lies in its object. */
  readonly offset?: number;
}

export interface Children {
  named(): readonly Row[];
  /** The elements of an array or a container. */
  readonly indexedCount: number;
  indexed(start: number, count: number): readonly Row[];
}

import { arrayOf } from '../../symbols/primitive-types';
import type { Type } from '../../symbols/types';
import { mostDerived } from '../dynamic-type';
import type { Format } from '../format';
import { complete, follow } from '../parts';
import type { Process } from '../process';
import type { Value } from '../value';
import type { Visualization } from '../visualizers';

// What a summary and the rows below it must agree on.

/** What a pointer or reference shows: `count` elements where the format gives that, else the whole object. */
export function targetOf(pointer: Value, format: Format, process: Process): { value: Value; isDerived: boolean } {
  const target = follow(pointer, process);
  if (format.count !== undefined && pointer.type.kind === 'pointer' && pointer.type.form === 'pointer') {
    return { value: { ...target, type: arrayOf(target.type, format.count) }, isDerived: false };
  }
  const derived =
    target.type.kind === 'record' && !format.noDerived && !format.raw ? mostDerived(target, process) : undefined;
  return { value: derived ?? target, isDerived: derived !== undefined };
}

/** Windows declares `HWND` and its kin as pointers to such a struct, but they are numbers. */
export function isHandle(target: Type): boolean {
  return target.kind === 'record' && /^H[A-Z]+__$/.test(target.name);
}

/** With its definition, where another module has that. */
export function completed(value: Value, process: Process): Value {
  return { ...value, ...complete(value.type, value.module, process) };
}

export function visualizationOf(value: Value, format: Format, process: Process): Visualization | undefined {
  return format.raw ? undefined : process.visualizers.find(value, format);
}

/** The format of a part of a value. A count or a view speaks of the whole alone. */
export function formatOfPart({ radix, string, as, bare }: Format): Format {
  return { radix, string, as, bare };
}

/** The format that a visualizer asks for, in the radix that the user does. */
export function formatWithin(outer: Format, own: Format): Format {
  return { ...own, radix: own.radix ?? outer.radix };
}

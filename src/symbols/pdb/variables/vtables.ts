import type { Publics } from '../../../formats/pdb/publics';
import { readableName } from '../../demangle';
import type { Location } from '../code-index';

const MSVC_VTABLE = /^(?:const )?(.+?)::`v[fb]table'/;
const ITANIUM_VTABLE = /^(?:\{vtable\((.+)\)\}|vtable for (.+))$/;
/** The demangler says what kind of type each template argument is, and type records do not. */
const TYPE_KEYWORD = /(?<![\w$])(?:class|struct|union|enum) /g;

/** `undefined` too where the linker folded the tables of several classes into one. */
export function classOfVtable({ place, contribution }: Location, publics: Publics): string | undefined {
  const classes = publics.allAtOrBefore(place).flatMap(({ name, start }) => {
    if (/^\?\?_[78]/.test(name) && start === place) return MSVC_VTABLE.exec(readableName(name).name)?.[1] ?? [];
    // An Itanium object points past the table's offsets and RTTI, and a public has no size.
    const isInside = start < place && typeof contribution !== 'string' && start >= contribution.start;
    if (!isInside || !/^_?_ZTV/.test(name)) return [];
    const match = ITANIUM_VTABLE.exec(readableName(name.replace(/^__/, '_')).name);
    return match?.[1] ?? match?.[2] ?? [];
  });
  return new Set(classes).size === 1 ? classes[0]?.replace(TYPE_KEYWORD, '') : undefined;
}

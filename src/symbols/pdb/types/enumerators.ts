import { lazy } from '../../../base/memo';
import { readTag, tagFormOf } from '../../../formats/pdb/tag-records';
import type { TypeStream } from '../../../formats/pdb/type-stream';
import type { EnumType, Type } from '../../types';
import type { Guard } from '../guard';
import { appended, TYPES_PART } from './definitions';

export interface Enumerator {
  readonly type: EnumType;
  readonly value: bigint;
}

interface Types {
  named(name: string): Type | undefined;
  byIndex(index: number): Type;
}

/** A hover on any unknown word leads here, so a larger PDB is not scanned at all. */
export const MOST_SCANNED_RECORDS = 100_000;

/** No index lists enumerators. One that is not named with its enum or class costs one scan for enums. */
export function enumeratorFinder(
  stream: TypeStream,
  types: Types,
  guard: Guard,
): (name: string) => Enumerator | undefined {
  const enumsByScope = lazy(() => {
    const scopes = new Map<string, number[]>();
    if (stream.endIndex - stream.firstIndex > MOST_SCANNED_RECORDS) return scopes;
    guard(TYPES_PART, () => {
      for (const record of stream.scan(stream.firstIndex)) {
        const tag = tagFormOf(record.kind) === 'enum' ? readTag(record) : undefined;
        if (!tag || tag.isForward || tag.isScoped) continue;
        const { scope } = split(tag.name);
        scopes.set(scope, appended(scopes.get(scope), record.index));
      }
    });
    return scopes;
  });

  const enumsIn = (scope: string): Type[] => {
    const owner = scope === '' ? undefined : types.named(scope);
    if (owner?.kind === 'enum') return [owner];
    if (owner?.kind !== 'record') return (enumsByScope().get(scope) ?? []).map((index) => types.byIndex(index));
    const nested = [...(owner.members()?.nestedTypes.values() ?? [])].map((type) => type());
    return nested.filter((type) => type.kind === 'enum' && type.name.startsWith(`${owner.name}::`));
  };

  return (qualifiedName) => {
    const { scope, name } = split(qualifiedName);
    const found = enumsIn(scope).flatMap((type) =>
      type.kind === 'enum'
        ? type.enumerators().flatMap((one) => (one.name === name ? [{ type, value: one.value }] : []))
        : [],
    );
    // The records do not tell an `enum class` from a plain enum, so several may seem to offer the name.
    return found.every(({ value }) => value === found[0]?.value) ? found[0] : undefined;
  };
}

function split(qualified: string): { scope: string; name: string } {
  const end = qualified.lastIndexOf('::');
  return end < 0 ? { scope: '', name: qualified } : { scope: qualified.slice(0, end), name: qualified.slice(end + 2) };
}

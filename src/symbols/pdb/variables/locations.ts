import type { FrameProc, Procedure } from '../../../formats/pdb/code-records';
import { isLiveAt, type LiveRange, type Storage } from '../../../formats/pdb/local-records';
import type { Place } from '../../../formats/pdb/place';
import type { VariableLocation, VariableRecord } from '../../debug-info';
import type { FrameLayout } from '../../module-symbols';
import type { Type } from '../../types';
import { scalarBytesAt } from './piece-size';
import type { RegisterNumbers } from './register-numbers';

/** One instruction, and what its function's records say of all its variables. */
export interface CodePoint {
  readonly place: Place;
  readonly procedure: Procedure;
  readonly frame: FrameProc | undefined;
  readonly compiler: FrameLayout['compiler'];
  readonly optimized: boolean;
  readonly registers: RegisterNumbers;
}

type Role = VariableRecord['role'];

const DOUBTS = {
  parameter: "optimized code may not keep it in the parameter's stack slot",
  slot: 'optimized code may not have set its stack slot, or may have reused it',
  register: 'optimized code may have reused its register',
  maybe: 'its register holds it on only some paths to here',
};

/** The place of a variable whose record claims it for the whole function. */
export function fixedLocations(storage: Storage, role: Role, point: CodePoint): VariableLocation[] {
  const location = locationOf(storage, role, point);
  if (!location) return [];
  if (location.kind !== 'relative') return [{ ...location, doubt: DOUBTS.register }];
  // ESP moves with every push, so these records mean the virtual frame by it.
  const base = location.base === 'esp' ? 'vframe' : location.base;
  return [{ ...location, base, doubt: point.optimized ? slotDoubt(role) : undefined }];
}

/** The places that live ranges give, the surest first. */
export function rangedLocations(
  ranges: readonly LiveRange[],
  type: Type,
  role: Role,
  point: CodePoint,
): VariableLocation[] {
  const live = ranges.filter((range) => isLiveAt(range, point.place));
  const at = (partOffset: number | undefined): VariableLocation[] =>
    surestFirst(
      live
        .filter((range) => range.partOffset === partOffset)
        .flatMap((range) => {
          const location = locationOf(range.storage, role, point);
          return location ? [{ ...location, doubt: doubtOf(range, role, point) }] : [];
        }),
    );
  const starts = [...new Set(ranges.flatMap(({ partOffset }) => partOffset ?? []))].sort((a, b) => a - b);
  const pieces = starts.flatMap((offset, index) => {
    const locations = at(offset);
    const room = (starts[index + 1] ?? Infinity) - offset;
    const size = locations.length > 0 ? Math.min(scalarBytesAt(type, offset, point.registers.pointerSize), room) : 0;
    return size > 0 ? [{ offset, size, locations }] : [];
  });
  return [...at(undefined), ...(pieces.length > 0 ? [{ kind: 'pieces', pieces } as const] : [])];
}

function surestFirst(locations: VariableLocation[]): VariableLocation[] {
  // While a variable is in a register, its stack slot may be behind.
  const rank = ({ doubt, kind }: VariableLocation): number => (doubt ? 2 : 0) + (kind === 'register' ? 0 : 1);
  return locations.sort((a, b) => rank(a) - rank(b));
}

function doubtOf({ storage, extent, isMaybe }: LiveRange, role: Role, point: CodePoint): string | undefined {
  if (storage.kind === 'register') return isMaybe ? DOUBTS.maybe : undefined;
  const { procedure, compiler, optimized } = point;
  // MSVC writes a range over the whole function where it cannot write "the whole scope".
  const isWhole = !extent || (compiler === 'msvc' && extent.size >= procedure.size && extent.gaps.length === 0);
  return optimized && isWhole ? slotDoubt(role) : undefined;
}

function slotDoubt(role: Role): string {
  return role === 'parameter' ? DOUBTS.parameter : DOUBTS.slot;
}

function locationOf(storage: Storage, role: Role, { registers, frame }: CodePoint): VariableLocation | undefined {
  if (storage.kind === 'register') {
    const register = registers.byNumber.get(storage.register);
    return register && { kind: 'register', ...register };
  }
  // Where no frame record names a base, x86's records count from the virtual frame.
  const base =
    storage.base === 'frame'
      ? (registers.frameBases[(role === 'parameter' ? frame?.parameterBase : frame?.localBase) ?? 0] ??
        registers.frameBases.find((name) => name === 'vframe'))
      : registers.byNumber.get(storage.base)?.register;
  return base === undefined ? undefined : { ...storage, base };
}

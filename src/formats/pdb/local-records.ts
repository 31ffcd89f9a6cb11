import type { Reader } from '../../base/reader';
import { holds, readPlace, type Place, type PlaceRange } from './place';
import { bodyOf, S, type SymbolRecord } from './symbol-records';

/** Registers have CodeView's numbers. `frame` is the base that the function's frame record names. */
export type Storage =
  | { readonly kind: 'register'; readonly register: number }
  | { readonly kind: 'relative'; readonly base: number | 'frame'; readonly offset: number; readonly indirect?: number };

/** Where a variable, or the part of it at `partOffset`, is for a stretch of code. */
export interface LiveRange {
  readonly storage: Storage;
  readonly partOffset?: number | undefined;
  /** The register holds the variable on only some of the paths that lead here. */
  readonly isMaybe?: boolean;
  /** `undefined` for the variable's whole scope. */
  readonly extent: (PlaceRange & { readonly gaps: readonly PlaceRange[] }) | undefined;
}

/** A variable whose ranges follow it. A `file static` is a global that the function keeps in a register at times. */
export interface RangedVariable {
  readonly role: 'parameter' | 'local' | 'file static';
  readonly name: string;
  readonly type: number;
}

/** A variable with one place, whose record does not say whether it is a parameter. */
export interface FixedVariable {
  readonly name: string;
  readonly type: number;
  readonly storage: Storage;
}

const IS_PARAMETER = 1;
const IS_ENREGISTERED_GLOBAL = 0x200;
const OFFSET_IN_PARENT = 0xfff;

/** Each reads up to the name. */
const FIXED_READERS = new Map<number, (body: Reader) => Omit<FixedVariable, 'name'>>([
  [S.REGISTER, (body) => ({ type: body.u32(), storage: { kind: 'register', register: body.u16() } })],
  [S.BPREL32, (body) => readFixed(body, () => ({ base: 'frame' }))],
  [S.BPREL32_INDIR, (body) => readFixed(body, () => ({ indirect: body.i32(), base: 'frame' }))],
  [S.REGREL32, (body) => readFixed(body, () => ({ base: body.u16() }))],
  [S.REGREL32_INDIR, (body) => readFixed(body, () => ({ indirect: body.i32(), base: body.u16() }))],
]);

/** Each reads up to the extent. */
const RANGE_READERS = new Map<number, (body: Reader) => Omit<LiveRange, 'extent'>>([
  [S.DEFRANGE_REGISTER, readInRegister],
  [S.DEFRANGE_SUBFIELD_REGISTER, (body) => ({ ...readInRegister(body), partOffset: body.u32() & OFFSET_IN_PARENT })],
  [S.DEFRANGE_FRAMEPOINTER_REL, readInFrame],
  [S.DEFRANGE_FRAMEPOINTER_REL_FULL_SCOPE, readInFrame],
  [S.DEFRANGE_REGISTER_REL, readRelative],
  [
    S.DEFRANGE_REGISTER_REL_INDIR,
    (body) => {
      const { storage, partOffset } = readRelative(body);
      return { storage: { ...storage, indirect: body.i32() }, partOffset };
    },
  ],
]);

// Each of these gives `undefined` for a record of another kind.

export function readFixedVariable(record: SymbolRecord): FixedVariable | undefined {
  const body = bodyOf(record);
  const head = FIXED_READERS.get(record.kind)?.(body);
  return head && { ...head, name: body.cString() };
}

export function readRangedVariable(record: SymbolRecord): RangedVariable | undefined {
  const body = bodyOf(record);
  if (record.kind === S.FILESTATIC) return { role: 'file static', type: body.u32(), name: body.skip(6).cString() };
  if (record.kind !== S.LOCAL) return undefined;
  const [type, flags] = [body.u32(), body.u16()];
  const role = flags & IS_ENREGISTERED_GLOBAL ? 'file static' : flags & IS_PARAMETER ? 'parameter' : 'local';
  return { role, type, name: body.cString() };
}

export function readLiveRange(record: SymbolRecord): LiveRange | undefined {
  const body = bodyOf(record);
  const head = RANGE_READERS.get(record.kind)?.(body);
  if (!head) return undefined;
  if (record.kind === S.DEFRANGE_FRAMEPOINTER_REL_FULL_SCOPE) return { ...head, extent: undefined };
  const [start, size] = [readPlace(body), body.u16()];
  const gaps = Array.from({ length: body.remaining >> 2 }, () => ({ start: start + body.u16(), size: body.u16() }));
  return { ...head, extent: { start, size, gaps } };
}

export function readBlock(record: SymbolRecord): PlaceRange | undefined {
  if (record.kind !== S.BLOCK32) return undefined;
  const body = bodyOf(record).skip(8);
  return { size: body.u32(), start: readPlace(body) };
}

export function isLiveAt({ extent }: LiveRange, place: Place): boolean {
  return !extent || (holds(extent, place) && !extent.gaps.some((gap) => holds(gap, place)));
}

function readFixed(
  body: Reader,
  readRest: () => { base: number | 'frame'; indirect?: number },
): Omit<FixedVariable, 'name'> {
  const [offset, type] = [body.i32(), body.u32()];
  return { type, storage: { kind: 'relative', offset, ...readRest() } };
}

function readInRegister(body: Reader): Omit<LiveRange, 'extent'> {
  return { storage: { kind: 'register', register: body.u16() }, isMaybe: (body.u16() & 1) !== 0 };
}

function readInFrame(body: Reader): Omit<LiveRange, 'extent'> {
  return { storage: { kind: 'relative', base: 'frame', offset: body.i32() } };
}

function readRelative(body: Reader): { storage: Storage & { kind: 'relative' }; partOffset: number | undefined } {
  const [base, flags] = [body.u16(), body.u16()];
  return { storage: { kind: 'relative', base, offset: body.i32() }, partOffset: flags & 1 ? flags >> 4 : undefined };
}

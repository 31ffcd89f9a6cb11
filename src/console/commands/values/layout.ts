import { hex, hexDigits } from '../../../base/address';
import { plural } from '../../../base/text';
import type { Session } from '../../../session/session';
import type { ArrayType, PrimitiveType, Type } from '../../../symbols/types';
import { completed } from '../../../values/display/shape';
import { follow, partAt } from '../../../values/parts';
import { typeName } from '../../../values/type-name';
import { addressOf, type Value } from '../../../values/value';
import { formatWord } from '../../format';
import { flatMembers, type Member } from './members';
import { valueText } from './value-text';

export interface LayoutOptions {
  /** A type alone has no values. */
  readonly shows: 'types' | 'values';
  /** `-r`: how many levels below the first to open, through pointers too. */
  readonly depth?: number;
  /** `-b`: open all that the object itself holds. */
  readonly blocks?: boolean;
  /** `-a`: how many elements of each array to list. */
  readonly elements?: number;
  /** `-v` and `-o`. */
  readonly verbose?: boolean;
  readonly omitsOffsets?: boolean;
}

/** One pattern for each level of members. */
export type FieldPath = readonly RegExp[];

const NAME_WIDTH = 16;
const INDENT = '   ';
/** A damaged type may hold itself. */
const DEEPEST_LEVEL = 32;
const CHARACTER_NAMES: Readonly<Record<string, string>> = { wchar_t: 'Wchar', 'unsigned char': 'UChar' };

/** The lines of `dt` below its heading. */
export class Layout {
  constructor(
    private readonly session: Session,
    private readonly options: LayoutOptions,
  ) {}

  get listsElements(): boolean {
    return this.options.blocks === true || this.options.elements !== undefined;
  }

  /** Without `paths`, every member. */
  *lines(whole: Value, paths: readonly FieldPath[] = [], level = 0): Generator<string> {
    const { process } = this.session.values;
    const value = completed(whole, process);
    if (level >= DEEPEST_LEVEL) return;
    if (value.type.kind === 'array') yield* this.elementLines(value, value.type, paths, level);
    if (value.type.kind !== 'record') return;
    for (const member of flatMembers(value, value.type, process)) {
      const matching = paths.filter(([first]) => first?.test(member.name));
      if (paths.length > 0 && matching.length === 0) continue;
      const name = paths.length > 0 && level === 0 ? member.name : member.name.padEnd(NAME_WIDTH);
      yield `${INDENT.repeat(level + 1)}${this.placeText(member)}${name} : ${this.text(member.value)}`;
      const below = matching.map((path) => path.slice(1)).filter((path) => path.length > 0);
      yield* this.linesBelow(member.value, below, level);
    }
  }

  /** What stands after the colon. */
  text(value: Value): string {
    const { shows, verbose } = this.options;
    if (verbose && value.type.kind === 'record') return this.description(value);
    if (shows === 'values') return valueText(value, 'member', this.session);
    return value.bits ? `Pos ${value.bits.position}, ${plural(value.bits.length, 'Bit')}` : shortName(value.type, 0);
  }

  /** `struct Point, 2 elements, 0x8 bytes` */
  description(value: Value): string {
    const { type } = value;
    const size = `${hex(type.size)} bytes`;
    if (type.kind === 'enum') return `Enum ${type.name}, ${type.enumerators().length} total enums`;
    if (type.kind !== 'record') return `${typeName(type)}, ${size}`;
    return `${type.form} ${type.name}, ${flatMembers(value, type, this.session.values.process).length} elements, ${size}`;
  }

  private *linesBelow(value: Value, paths: readonly FieldPath[], level: number): Generator<string> {
    const { shows, depth = 0, blocks = false } = this.options;
    const isAsked = paths.length > 0 || level < depth;
    const { type } = value;
    if (type.kind === 'pointer' && isAsked) {
      const target = follow(value, this.session.values.process);
      if (shows === 'types' || addressOf(target)) yield* this.lines(target, paths, level + 1);
    } else if (type.kind === 'array' ? this.listsElements || paths.length > 0 : blocks || isAsked) {
      yield* this.lines(value, paths, level + 1);
    }
  }

  private *elementLines(array: Value, type: ArrayType, paths: readonly FieldPath[], level: number): Generator<string> {
    const { shows, elements = Infinity } = this.options;
    const elementAt = (index: number): Value =>
      partAt(array, index * type.element.size, type.element, this.session.values.process);
    if (shows === 'types') {
      yield* this.lines(elementAt(0), paths, level);
      return;
    }
    for (let index = 0; index < Math.min(type.length, elements); index++) {
      yield `${INDENT.repeat(level)} [${String(index).padStart(2, '0')}] ${this.text(elementAt(index))}`;
      yield* this.lines(elementAt(index), paths, level + Number(type.element.kind === 'array'));
    }
  }

  private placeText({ place, value }: Member): string {
    if (this.options.omitsOffsets) return '';
    if (place === 'static') return `=${formatWord(this.session, addressOf(value))} `;
    return `+0x${place === 'unknown' ? '???' : hexDigits(place, 3)} `;
  }
}

/** WinDbg's own notation, such as `Ptr64 Uint4B`. */
function shortName(type: Type, depth: number): string {
  if (depth >= DEEPEST_LEVEL) return '…';
  if (type.kind === 'pointer') return `Ptr${type.size * 8} ${shortName(type.target, depth + 1)}`;
  if (type.kind === 'array') return `[${type.length}] ${shortName(type.element, depth + 1)}`;
  if (type.kind === 'primitive') return primitiveName(type);
  return 'name' in type ? type.name : typeName(type);
}

function primitiveName({ name, encoding, size, character }: PrimitiveType): string {
  const integer = `${encoding === 'signed' ? 'Int' : 'Uint'}${size}B`;
  const text = CHARACTER_NAMES[name] ?? (character === 'narrow' ? 'Char' : integer);
  return { void: 'Void', bool: 'Bool', float: 'Float', signed: text, unsigned: text }[encoding];
}

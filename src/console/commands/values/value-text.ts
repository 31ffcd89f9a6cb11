import { hex } from '../../../base/address';
import type { Session } from '../../../session/session';
import type { EnumType, PointerType, PrimitiveType, Type } from '../../../symbols/types';
import { enumText, floatText } from '../../../values/display/numbers';
import { visualizationOf } from '../../../values/display/shape';
import { characterText } from '../../../values/display/strings';
import { summaryOf } from '../../../values/display/summary';
import { windowsPhrase } from '../../../values/display/windows-types';
import { partAt } from '../../../values/parts';
import { typeName } from '../../../values/type-name';
import { orUnavailable, readFloat, readInteger, UnavailableError, type Value } from '../../../values/value';
import { formatPointer } from '../../format';

/** WinDbg writes a value in one way as a variable (`dv`, `??`), and in another as a member (`dt`). */
export type Role = 'variable' | 'member';

const DEEPEST_ARRAY = 8;

/** A value on one line, in WinDbg's notation. */
export function valueText(value: Value, role: Role, session: Session): string {
  const text = orUnavailable(() => plainText({ ...value, doubt: undefined }, role, session, 0));
  return text instanceof UnavailableError ? `<${text.reason}>` : text + doubtMark(value);
}

export function doubtMark({ doubt, type }: Value): string {
  const reason = doubt ?? (type.kind === 'record' ? type.doubt : undefined);
  return reason === undefined ? '' : ` (unsure: ${reason})`;
}

/** With its keyword, as in `struct Point *`. */
export function declaredName(type: Type): string {
  const named = type.kind === 'pointer' ? type.target : type.kind === 'array' ? type.element : type;
  const name = typeName(type);
  return named.kind === 'record' ? name.replace(/^(?:const |volatile )*/, `$&${named.form} `) : name;
}

function plainText(value: Value, role: Role, session: Session, depth: number): string {
  const { type, located } = value;
  const { process } = session.values;
  if (located.kind === 'unavailable') throw new UnavailableError(located.reason);
  switch (type.kind) {
    case 'primitive':
      return primitiveText(value, type, role, session);
    case 'enum':
      return enumeratorText(readInteger(value, process), type, role);
    case 'pointer':
      return pointerText(value, type, role, session);
    case 'array': {
      const head = role === 'member' ? `[${type.length}]` : declaredName(type);
      if (isCharacter(type.element)) return `${head} ${summaryOf(value, {}, process)}`;
      if (role === 'variable' || type.length === 0 || depth >= DEEPEST_ARRAY) return head;
      return `${head} ${plainText(partAt(value, 0, type.element, process), role, session, depth + 1)}`;
    }
    case 'record': {
      const hasSummary = visualizationOf(value, {}, process)?.phrase() ?? windowsPhrase(value, process);
      if (!hasSummary) return role === 'member' ? type.name : declaredName(type);
      return (role === 'member' ? `${type.name} ` : '') + summaryOf(value, {}, process);
    }
    default:
      return summaryOf(value, {}, process);
  }
}

function primitiveText(value: Value, type: PrimitiveType, role: Role, { values: { process } }: Session): string {
  if (type.encoding === 'void') return 'void';
  if (type.encoding === 'float') return floatText(readFloat(value, process), type.size, {});
  const number = readInteger(value, process);
  if (value.bits && role === 'member') {
    const bits = BigInt.asUintN(value.bits.length, number);
    return `0y${bits.toString(2).padStart(value.bits.length, '0')}${value.bits.length > 4 ? ` (${hex(bits)})` : ''}`;
  }
  if (type.encoding === 'bool') return role === 'member' ? unsignedText(number) : summaryOf(value, {}, process);
  if (type.name === 'HRESULT') return summaryOf(value, {}, process);
  const isBare = role === 'member' && type.character !== undefined;
  const digits = type.encoding === 'signed' ? `${isBare ? '' : '0n'}${number}` : unsignedText(number);
  return type.character ? `${digits} ${characterText(number, type.character)}` : digits;
}

/** A digit reads the same in either radix, so it needs no prefix. */
function unsignedText(number: bigint): string {
  return number < 10n ? String(number) : hex(number).replace(/(?<=0x\w+)(\w{8})$/, '`$1');
}

function enumeratorText(number: bigint, type: EnumType, role: Role): string {
  const text = enumText(number, type, { as: 'enum name' });
  if (text === String(number)) return `0n${number} (No matching enumerant)`;
  return role === 'member'
    ? `${number < 0n ? `0n${number}` : unsignedText(number)} ( ${text} )`
    : `${text} (0n${number})`;
}

function pointerText(value: Value, { target }: PointerType, role: Role, session: Session): string {
  const { process } = session.values;
  const address = readInteger(value, process);
  const digits = `0x${formatPointer(session, address)}`;
  if (address === 0n) return role === 'member' ? '(null)' : digits;
  if (isCharacter(target) && value.type.kind === 'pointer' && value.type.form === 'pointer') {
    const text = summaryOf(value, { noAddress: true }, process);
    return `${digits} ${/^\w*"/.test(text) ? text : '<not in the dump>'}`;
  }
  const name = target.kind === 'function' ? process.nameAt(address) : undefined;
  if (name !== undefined) return `${digits} ${name}`;
  return role === 'member' && target.kind === 'record' ? `${digits} ${target.name}` : digits;
}

/** `unsigned char` is mostly a byte. */
function isCharacter(type: Type): boolean {
  return type.kind === 'primitive' && type.character !== undefined && !type.name.includes('signed');
}

import type { Cpu, Registers } from '../../../arch/cpu';
import { hexDigits } from '../../../base/address';
import { InputError } from '../../../base/errors';
import { unsignedOf } from '../../../base/reader';
import { floatText } from '../../../values/display/numbers';
import { registerBytes, registerValue } from '../../../values/frame/registers';
import { extendedFloat } from '../../../values/value';

const ALIASES = new Map([
  ['efl', 'eflags'],
  ['psr', 'cpsr'],
]);

interface Lane {
  readonly size: number;
  text(bytes: Buffer): string;
}

const integerLanes = Object.entries({ b: 1, w: 2, d: 4, q: 8 }).flatMap(([letter, size]): [string, Lane][] => [
  [`u${letter}`, { size, text: (bytes) => hexDigits(unsignedOf(bytes), size * 2) }],
  [`i${letter}`, { size, text: (bytes) => String(BigInt.asIntN(size * 8, unsignedOf(bytes))) }],
]);

const LANES = new Map<string, Lane>([
  ...integerLanes,
  ['f', { size: 4, text: (bytes) => floatText(bytes.readFloatLE(), 4, {}) }],
  ['d', { size: 8, text: (bytes) => floatText(bytes.readDoubleLE(), 8, {}) }],
]);

/** The value of a register, a part of one or a flag, or of `xmm0:ud`. What was not recovered is question marks. */
export function registerText(spelling: string, registers: Registers, cpu: Cpu): string {
  const [typed = '', laneName] = spelling.split(':');
  const name = ALIASES.get(typed) ?? typed;
  const type = registerValue(name, registers, cpu)?.type;
  if (!type) return flagText(name, registers, cpu);
  const bytes = registerBytes(name, registers, cpu);
  if (!bytes) return '?'.repeat(type.size * 2);
  if (laneName !== undefined) return lanesText(bytes, laneName);
  if (type.kind === 'array') return lanesText(bytes, cpu.name === 'arm64' ? 'uq' : 'f');
  const isFloat = type.kind === 'primitive' && type.encoding === 'float' && type.size > 2;
  if (!isFloat) return hexDigits(unsignedOf(bytes), bytes.length * 2);
  if (bytes.length > type.size) return floatText(extendedFloat(unsignedOf(bytes)), 8, {});
  return lanesText(bytes, type.size === 4 ? 'f' : 'd');
}

/** The highest lane first, as in WinDbg. */
function lanesText(bytes: Buffer, laneName: string): string {
  const lane = LANES.get(laneName);
  if (!lane || lane.size > bytes.length) {
    throw new InputError(
      `This register cannot be shown as "${laneName}".`,
      `The types are ${[...LANES.keys()].join(' ')}.`,
    );
  }
  const count = Math.floor(bytes.length / lane.size);
  return Array.from({ length: count }, (_, index) =>
    lane.text(bytes.subarray(index * lane.size, (index + 1) * lane.size)),
  )
    .reverse()
    .join(' ');
}

function flagText(name: string, registers: Registers, cpu: Cpu): string {
  const holder = cpu.registers.find(({ flags }) => flags);
  const flag = holder?.flags?.find((one) => one.name === name);
  const field = name === 'iopl' && cpu.name !== 'arm64' ? { bit: 12, mask: 3n } : flag && { ...flag, mask: 1n };
  if (!holder || !field)
    throw new InputError(`${cpu.name} has no register "${name}".`, 'Type r to see the general ones.');
  const value = registers.get(holder.name);
  return value === undefined ? '?' : String((value >> BigInt(field.bit)) & field.mask);
}

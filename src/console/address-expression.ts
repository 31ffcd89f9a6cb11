import type { Registers } from '../arch/cpu';
import { InputError } from '../base/errors';
import type { Session } from '../session/session';

const RADIX_PREFIXES: Readonly<Record<string, string>> = { '0n': '', '0x': '0x', '0t': '0o', '0y': '0b' };

/** A number as WinDbg reads it: hex unless it says otherwise, with backticks left out. */
export function parseNumber(text: string): bigint | undefined {
  const digits = text.replaceAll('`', '').toLowerCase();
  if (!/^(0n\d+|0t[0-7]+|0y[01]+|(0x)?[\da-f]+)$/.test(digits)) return undefined;
  const prefix = RADIX_PREFIXES[digits.slice(0, 2)];
  return BigInt(prefix === undefined ? `0x${digits}` : prefix + digits.slice(2));
}

/** The value of a register of the CPU; `undefined` if `name` is none. Throws if the frame does not have it. */
function registerValue(session: Session, registers: Registers, name: string): bigint | undefined {
  const bare = name.replace(/^[@$]/, '').toLowerCase();
  const { cpu } = session.target;
  const register = cpu.registers.find((candidate) => candidate.name === bare);
  if (!register) return undefined;
  if (register.bits > cpu.pointerSize * 8) {
    throw new InputError(`${bare} is wider than an address.`, `See it under Registers, or type r ${bare}.`);
  }
  const value = registers.get(bare);
  if (value === undefined) throw new InputError(`The value of ${bare} is unknown in this frame.`);
  return value;
}

/** A sum of numbers, registers and module names. */
export function evaluateAddress(text: string, session: Session, registers: Registers): bigint {
  const valueOf = (term: string): bigint => {
    const module = session.target.modules.find(({ name }) => name.toLowerCase() === term.toLowerCase());
    const value = parseNumber(term) ?? registerValue(session, registers, term) ?? module?.start;
    if (value !== undefined) return value;
    throw new InputError(`"${term}" is not a number, a register or a module.`, 'Write an address such as @rsp+20.');
  };
  const sum = text
    .split(/(?=[+-])/)
    .map((term) => (term.startsWith('-') ? -1n : 1n) * valueOf(term.replace(/^[+-]/, '').trim()))
    .reduce((total, value) => total + value);
  return BigInt.asUintN(session.target.cpu.pointerSize * 8, sum);
}

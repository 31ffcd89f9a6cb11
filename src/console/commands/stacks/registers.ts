import type { RegisterDescription } from '../../../arch/cpu';
import { hexDigits } from '../../../base/address';
import { InputError } from '../../../base/errors';
import { registersAt } from '../../position';
import type { Command } from '../../command';

const LINE_WIDTH = 72;
const SHOWN_GROUPS = ['general', 'segment', 'flags'];

export const showRegisters: Command = {
  names: ['r'],
  usage: 'r [NAME…]',
  summary: "Show the frame's registers, or the named ones. One that was not recovered is all question marks",
  async run(invocation) {
    const { args, session, position, print } = invocation;
    if (args.includes('=')) throw new InputError("A dump's registers cannot be changed.");
    const { registers: all, name: cpuName } = session.target.cpu;
    const values = await registersAt(invocation);
    const text = ({ name, bits }: RegisterDescription): string => {
      const value = values.get(name);
      return `${name.padStart(3)}=${value === undefined ? '?'.repeat(bits / 4) : hexDigits(value, bits / 4)}`;
    };
    const named = (args.toLowerCase().match(/[^\s,@]+/g) ?? []).map((name) => {
      const found = all.find((register) => register.name === name);
      if (!found) throw new InputError(`${cpuName} has no register "${name}".`, 'Type r to see the general ones.');
      return found;
    });
    const groups = named.length > 0 ? [named] : SHOWN_GROUPS.map((group) => all.filter((one) => one.group === group));
    for (const group of groups) for (const line of wrap(group.map(text))) print(line);
    if (position.stack.known[position.frameIndex]?.physical.guessed) print('(This frame is guessed.)');
  },
};

function wrap(cells: readonly string[]): string[] {
  const lines: string[] = [];
  for (const cell of cells) {
    const last = lines.at(-1);
    if (last === undefined || last.length + cell.length >= LINE_WIDTH) lines.push(cell);
    else lines[lines.length - 1] = `${last} ${cell}`;
  }
  return lines;
}

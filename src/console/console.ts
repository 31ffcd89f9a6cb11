import { InputError } from '../base/errors';
import { printable } from '../base/text';
import type { Invocation } from './command';
import { COMMANDS } from './commands';

/** Runs a line of commands, which `;` separates. The first that fails ends the line with an `InputError`. */
export async function runCommandLine(line: string, context: Omit<Invocation, 'args'>): Promise<void> {
  for (const text of line.split(/[;\n]/).map((part) => part.trim())) {
    if (text === '') continue;
    const [name = text] = /^[.!]?[a-z]\w*|^~/i.exec(text) ?? [];
    const command = COMMANDS.find(({ names }) => names.includes(name.toLowerCase()));
    if (!command) throw new InputError(`"${printable(name)}" is not a command.`, 'Type .help for the list.');
    await command.run({ ...context, args: text.slice(name.length).trim() });
  }
}

import { InputError } from '../base/errors';
import { printable } from '../base/text';
import type { Command, Invocation } from './command';
import { COMMANDS } from './commands';

/** Runs a line of commands, which `;` separates. The first that fails ends the line with an `InputError`. */
export async function runCommandLine(line: string, context: Omit<Invocation, 'args'>): Promise<void> {
  for (const text of line.split(/[;\n]/).map((part) => part.trim())) {
    if (text === '') continue;
    const { name, command } = lookUp(text);
    if (!command) throw new InputError(`"${printable(name)}" is not a command.`, 'Type .help for the list.');
    await command.run({ ...context, args: text.slice(name.length).trim() });
  }
}

/** Whether a line is meant as commands rather than as a C++ expression. */
export function isCommandLine(line: string): boolean {
  return /^\s*(\.[a-z]|$)/i.test(line) || lookUp(line.trim()).command !== undefined;
}

function lookUp(text: string): { name: string; command: Command | undefined } {
  const [name = text] = /^[.!]?[a-z]\w*|^~/i.exec(text) ?? [];
  return { name, command: COMMANDS.find(({ names }) => names.includes(name.toLowerCase())) };
}

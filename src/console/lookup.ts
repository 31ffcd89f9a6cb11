import type { Command } from './command';

export interface ParsedCommand {
  readonly command: Command;
  readonly name: string;
  readonly args: string;
  /** The commands after this one on the line. */
  readonly rest: string;
}

/** `d.x`, `r->y`, `s[0]`, `k(1)` and `x::y` are C++, although they start with a command's name. */
const GOES_ON_AS_EXPRESSION = /^(?:[.]\p{L}|[.]_|->|::|[[(])/u;

export function firstWordOf(text: string): string {
  return /^[.!]?[\w$]+(?:\.\w+)*/.exec(text)?.[0] ?? text.charAt(0);
}

/** The command that `text` starts with. */
export function parseCommand(text: string, commands: readonly Command[]): ParsedCommand | undefined {
  const found = byName(text, commands) ?? byPattern(text, commands);
  if (!found) return undefined;
  const after = text.slice(found.name.length);
  if (/^\w/.test(found.name) && GOES_ON_AS_EXPRESSION.test(after)) return undefined;
  const [args, rest] = found.command.extent === 'line' ? [after, ''] : splitAtSeparator(after);
  return { ...found, args: args.trim(), rest };
}

function byName(text: string, commands: readonly Command[]): { command: Command; name: string } | undefined {
  const name = firstWordOf(text);
  // WinDbg's extensions may be given with their library: `!ext.error`.
  const spellings = [name, name.replace(/^!\w+\./, '!')];
  const command =
    commands.find(({ names }) => spellings.some((one) => names.includes(one))) ??
    commands.find(({ names }) =>
      names.some((known) => spellings.some((one) => known.toLowerCase() === one.toLowerCase())),
    );
  // `?` is a name, and so is `??`.
  return command && (/\w/.test(name) || !command.pattern) ? { command, name } : undefined;
}

function byPattern(text: string, commands: readonly Command[]): { command: Command; name: string } | undefined {
  const matches = commands.flatMap((command) => {
    const name = command.pattern?.exec(text)?.[0];
    return name ? [{ command, name }] : [];
  });
  return matches.sort((a, b) => b.name.length - a.name.length)[0];
}

/** The text before and after the first `;` that is outside quotes and braces. */
export function splitAtSeparator(text: string): [before: string, after: string] {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)'|[{};]/g)) {
    if (token === ';' && depth <= 0) return [text.slice(0, index), text.slice(index + 1)];
    depth += Number(token === '{') - Number(token === '}');
  }
  return [text, ''];
}

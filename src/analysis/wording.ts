import { hex } from '../base/address';
import { sourceNameOf } from '../sources/build-path';
import type { Crash, CrashFrame } from './crash';

/** `Game::tick` in backticks, or `ntdll+0x1234`. */
export function nameOf({ functionName, place, physical }: CrashFrame): string {
  if (functionName !== undefined) return `\`${withoutQuotes(functionName)}\``;
  return place ? `${place.module.name}+${hex(physical.pc - place.module.start)}` : hex(physical.pc);
}

/** MSVC opens the quoted parts of a name with a backtick, which would end ours. */
function withoutQuotes(name: string): string {
  return name.replaceAll("`anonymous namespace'", '(anonymous namespace)').replace(/[`']/g, '');
}

export function lineOf({ line }: CrashFrame): string | undefined {
  return line && `${sourceNameOf(line.file.path)}:${line.line}`;
}

/** " in `Game::tick` (game.cpp:12)" for the blamed frame, saying so if that is a guess; empty if there is none. */
export function whereBlamed({ blamed }: Pick<Crash, 'blamed'>): string {
  if (!blamed) return '';
  const notes = [lineOf(blamed), blamed.physical.guessed && 'a guessed frame'].filter(Boolean).join(', ');
  return ` in ${nameOf(blamed)}${notes && ` (${notes})`}`;
}

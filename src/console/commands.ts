import type { Command } from './command';
import { dumpBytes } from './commands/memory';
import { listModules } from './commands/modules';
import { showRegisters } from './commands/registers';
import { showStack } from './commands/stacks';
import { listThreads } from './commands/threads';

const help: Command = {
  names: ['.help'],
  usage: '.help',
  summary: 'List the commands',
  run({ print }) {
    const width = Math.max(...COMMANDS.map(({ usage }) => usage.length));
    for (const { usage, summary } of COMMANDS) print(`${usage.padEnd(width)}  ${summary}`);
  },
};

export const COMMANDS: readonly Command[] = [showStack, listThreads, showRegisters, dumpBytes, listModules, help];

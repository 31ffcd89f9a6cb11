import type { Command } from '../command';

export const PROCESS_COMMANDS: readonly Command[] = [];

import type { Command } from '../command';

export const SCRIPT_COMMANDS: readonly Command[] = [];

import type { Command } from '../command';

export const VALUE_COMMANDS: readonly Command[] = [];

import type { Command } from '../command';

export const CODE_COMMANDS: readonly Command[] = [];

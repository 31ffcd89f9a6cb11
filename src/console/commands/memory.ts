import type { Command } from '../command';
import { dumpBytes } from './memory/dump';

export const MEMORY_COMMANDS: readonly Command[] = [dumpBytes];

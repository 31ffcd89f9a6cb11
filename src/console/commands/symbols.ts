import type { Command } from '../command';
import { listModules } from './symbols/lm';

export const SYMBOL_COMMANDS: readonly Command[] = [listModules];

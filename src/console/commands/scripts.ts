import type { Command } from '../command';
import { foreach } from './scripts/foreach';
import { LOG_COMMANDS } from './scripts/log';
import { PREAMBLE_COMMANDS } from './scripts/preambles';
import { SCRIPT_FILE_COMMANDS } from './scripts/run-script';
import { SIMPLE_COMMANDS } from './scripts/simple';

export const SCRIPT_COMMANDS: readonly Command[] = [
  ...SCRIPT_FILE_COMMANDS,
  foreach,
  ...LOG_COMMANDS,
  ...SIMPLE_COMMANDS,
  ...PREAMBLE_COMMANDS,
];

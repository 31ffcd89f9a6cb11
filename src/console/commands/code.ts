import type { Command } from '../command';
import { functionEntry } from './code/fnent';
import { listSource } from './code/lsa';
import { unassemble, unassembleBackwards } from './code/u';
import { unassembleFunction } from './code/uf';

export const CODE_COMMANDS: readonly Command[] = [
  unassemble,
  unassembleBackwards,
  unassembleFunction,
  functionEntry,
  listSource,
];

import type { Command } from '../command';
import { describeAddress } from './memory/address';
import { DISPLAY_COMMANDS } from './memory/display';
import { evaluate, showFormats } from './memory/evaluate';
import { search } from './memory/search';
import { writeMemory } from './memory/writemem';

export const MEMORY_COMMANDS: readonly Command[] = [
  ...DISPLAY_COMMANDS,
  search,
  describeAddress,
  writeMemory,
  evaluate,
  showFormats,
];

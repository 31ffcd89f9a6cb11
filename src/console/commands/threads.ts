import type { Command } from '../command';
import { findStacks, uniqueStacks } from './threads/search';
import { forEachThread, listThreads, selectThread } from './threads/tilde';
import { runaway, threadTimes } from './threads/times';

export const THREAD_COMMANDS: readonly Command[] = [
  listThreads,
  selectThread,
  forEachThread,
  threadTimes,
  runaway,
  uniqueStacks,
  findStacks,
];

import type { Command } from '../command';
import { listThreads } from './threads/tilde';

export const THREAD_COMMANDS: readonly Command[] = [listThreads];

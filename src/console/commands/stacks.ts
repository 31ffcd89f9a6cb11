import type { Command } from '../command';
import { showStack } from './stacks/k';
import { showRegisters } from './stacks/registers';

export const STACK_COMMANDS: readonly Command[] = [showStack, showRegisters];

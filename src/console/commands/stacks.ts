import type { Command } from '../command';
import { exceptionContext, setContext } from './stacks/context';
import { lastEvent, showExceptionRecord } from './stacks/exception-record';
import { selectFrame, stepFrame } from './stacks/frame';
import { setStackDepth, showStack } from './stacks/k';
import { switchLines } from './stacks/lines';
import { effectiveMachine, switchWow64 } from './stacks/machine';
import { showRegisters } from './stacks/registers';

export const STACK_COMMANDS: readonly Command[] = [
  showStack,
  setStackDepth,
  switchLines,
  selectFrame,
  stepFrame,
  showRegisters,
  exceptionContext,
  setContext,
  showExceptionRecord,
  lastEvent,
  effectiveMachine,
  switchWow64,
];

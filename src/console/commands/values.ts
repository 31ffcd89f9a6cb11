import type { Command } from '../command';
import { displayType } from './values/dt';
import { displayVariables } from './values/dv';
import { displayObject } from './values/dx';
import { evaluateCpp } from './values/evaluate-cpp';

export const VALUE_COMMANDS: readonly Command[] = [displayVariables, displayType, evaluateCpp, displayObject];

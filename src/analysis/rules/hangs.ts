import type { Rule } from '../cause';
import { deadlock } from './hangs/deadlock';
import { noException } from './hangs/no-exception';

export const HANG_RULES: readonly Rule[] = [deadlock, noException];

import type { Rule } from '../cause';

export const HANG_RULES: readonly Rule[] = [];

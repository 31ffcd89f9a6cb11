import type { Rule } from '../cause';

export const RUNTIME_RULES: readonly Rule[] = [];

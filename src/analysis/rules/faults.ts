import type { Rule } from '../cause';

export const FAULT_RULES: readonly Rule[] = [];

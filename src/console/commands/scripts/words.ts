import { InputError } from '../../../base/errors';
import type { Invocation } from '../../command';

export function unquoted(text: string): string {
  return /^"([^"]*)"$/.exec(text)?.[1] ?? text;
}

export function refuseArguments({ name, args }: Invocation): void {
  if (args === '') return;
  const remedy = /^\w/.test(name) ? `For an expression, type ?? ${name} ${args}` : undefined;
  throw new InputError(`${name} takes no arguments.`, remedy);
}

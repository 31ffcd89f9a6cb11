import { hexDigits } from '../../../base/address';
import { InputError } from '../../../base/errors';
import type { Invocation } from '../../command';

export function requireWindows({ name, session }: Invocation): void {
  const { family, description } = session.target.system;
  if (family !== 'windows') throw new InputError(`${name} is for Windows, and this dump is from ${description}.`);
}

/** Hex digits of at least `width`, or as many `?` for what is not in the dump. */
export function digitsOf(value: bigint | number | undefined, width: number): string {
  return value === undefined ? '?'.repeat(width) : hexDigits(value, width);
}

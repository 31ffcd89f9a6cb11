import { parseArgs, type ParseArgsConfig } from 'node:util';
import { messageOf } from '../base/errors';

export interface Subcommand {
  readonly name: string;
  readonly usage: string;
  readonly summary: string;
  /** Each flag with its meaning. */
  readonly flags: readonly (readonly [flag: string, meaning: string])[];
  run(args: string[]): Promise<void>;
}

/** A command line that makes no sense, as opposed to a file that cannot be used. */
export class UsageError extends Error {}

type Options = NonNullable<ParseArgsConfig['options']>;

export function parseFlags<const T extends Options>(
  args: string[],
  options: T,
): ReturnType<typeof parseArgs<{ options: T; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new UsageError(messageOf(error).replace(/\. To specify a positional.*/s, '.'));
  }
}

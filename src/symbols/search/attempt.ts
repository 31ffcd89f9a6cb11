import { basename, dirname } from 'node:path';
import { printable } from '../../base/text';
import type { FileKind } from './place';

export type Outcome =
  | { readonly outcome: 'missing' | 'used' }
  /** `found` and `needed` are ids as stores spell them; `why` says the difference in a clause. */
  | { readonly outcome: 'another build'; readonly found: string; readonly needed: string; readonly why: string }
  | { readonly outcome: 'damaged'; readonly why: string };

/** One path that was tried for a module, and what was there. */
export type Attempt = Outcome & { readonly kind: FileKind; readonly path: string };

export type Rejection = Extract<Attempt, { why: string }>;

export function firstRejection(attempts: readonly Attempt[]): Rejection | undefined {
  return attempts.find((attempt) => 'why' in attempt);
}

/** Such as "game.pdb is from another build". */
export function statusOf(rejection: Rejection): string {
  return printable(`${basename(rejection.path)} ${verdictOf(rejection)}`);
}

export function warningOf(rejection: Rejection): string {
  const { path, kind, why } = rejection;
  return printable(
    `${basename(path)} in ${dirname(path)} ${verdictOf(rejection)} (${why}). ` +
      `Add the folder that holds this build's ${kind === 'binary' ? 'binary' : 'symbols'} to \`symbolSearchPath\`.`,
  );
}

function verdictOf(rejection: Rejection): string {
  return rejection.outcome === 'damaged' ? 'could not be read' : 'is from another build';
}

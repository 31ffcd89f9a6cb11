import { basename, dirname } from 'node:path';
import { printable } from '../../base/text';
import type { FileKind } from './place';

/** Why a file was not used. `why` is a clause. */
export type Refusal =
  /** `found` and `needed` are ids as stores spell them. */
  | { readonly outcome: 'another build'; readonly found: string; readonly needed: string; readonly why: string }
  /** `unverified`: nothing tells which build the module is. */
  | { readonly outcome: 'damaged' | 'unverified'; readonly why: string };

/** One path that was tried for a module, and what was there. */
export type Attempt = (Refusal | { readonly outcome: 'missing' | 'used' }) & {
  readonly kind: FileKind;
  readonly path: string;
};

export type Rejection = Attempt & Refusal;

const VERDICTS: Readonly<Record<Refusal['outcome'], string>> = {
  'another build': 'is from another build',
  damaged: 'could not be read',
  unverified: 'could not be matched',
};

export function firstRejection(attempts: readonly Attempt[]): Rejection | undefined {
  return attempts.find((attempt) => 'why' in attempt);
}

/** Such as "game.pdb is from another build". */
export function statusOf({ path, outcome }: Rejection): string {
  return printable(`${basename(path)} ${VERDICTS[outcome]}`);
}

export function warningOf({ path, kind, outcome, why }: Rejection): string {
  const needed = kind === 'binary' || outcome === 'unverified' ? 'binary' : 'symbols';
  return printable(
    `${basename(path)} in ${dirname(path)} ${VERDICTS[outcome]} (${why}). ` +
      `Add the folder that holds this build's ${needed} to \`symbolSearchPath\`.`,
  );
}

import type { Attachment } from './crash-report';

const KINDS: readonly (readonly [pattern: RegExp, kind: Attachment['kind']])[] = [
  [/\.reg$|(?:^|\/)regkey[^/]{0,99}\.xml$/i, 'registry'],
  [/\.log(?:\.\d+)?$|log[^/]{0,99}\.txt$/i, 'log'],
  [/\.(?:png|jpe?g|bmp|gif|webp)$/i, 'image'],
  [/\.(?:og[gv]|webm|mp4|avi|wmv)$/i, 'video'],
  [/\.(?:pdb|sym|exe|dll|ocx|node|pyd)$/i, 'symbols'],
  [/\.(?:txt|xml|ini|json|wer|csv|cfg|conf|config|ya?ml|toml|md|extra)$/i, 'text'],
];

/** ADPlus also writes dumps for exceptions that were handled, and when the process ends. */
const PREFERRED_DUMPS = [/(?:2nd|second)_?chance/i, /^(?!.*(?:1st|first)_?chance)/i, /^(?!.*(?:shut_?down|_epr_))/i];

export function isDumpName(name: string): boolean {
  return /\.[mh]?dmp$/i.test(name);
}

export function attachmentKindOf(name: string, description: string | undefined): Attachment['kind'] {
  const kind = KINDS.find(([pattern]) => pattern.test(name))?.[1] ?? 'other';
  return kind === 'text' && description === 'Registry Key Dump' ? 'registry' : kind;
}

/** The likeliest to show the crash first, and otherwise in the given order. */
export function bestDumpsFirst<T extends { readonly name: string }>(dumps: readonly T[]): T[] {
  const ranks = [...PREFERRED_DUMPS, /^/];
  return [...new Set(ranks.flatMap((pattern) => dumps.filter(({ name }) => pattern.test(name))))];
}

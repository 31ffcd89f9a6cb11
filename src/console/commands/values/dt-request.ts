import { InputError } from '../../../base/errors';
import type { LayoutOptions } from './layout';

export interface Word {
  readonly text: string;
  /** `-y`: the start of a name. `-n`: a name, although it may look like a number. */
  readonly mark: 'y' | 'n' | undefined;
}

export interface TypeRequest {
  readonly options: Omit<LayoutOptions, 'shows'>;
  readonly words: readonly Word[];
}

const DEFAULT_DEPTH = 1;

const OPTIONS: Readonly<Record<string, (count: number | undefined) => TypeRequest['options']>> = {
  a: (count) => ({ elements: count ?? Infinity }),
  b: () => ({ blocks: true }),
  o: () => ({ omitsOffsets: true }),
  r: (count) => ({ depth: count ?? DEFAULT_DEPTH }),
  v: () => ({ verbose: true }),
};

/** Options may stand anywhere, and be glued together. */
export function parseTypeRequest(text: string): TypeRequest {
  let options: TypeRequest['options'] = {};
  let mark: Word['mark'];
  const words: Word[] = [];
  for (const word of splitOutsideBrackets(text)) {
    if (!/^[-/][a-z][a-z\d]*$/i.test(word)) {
      words.push({ text: word, mark });
      mark = undefined;
      continue;
    }
    for (const [, letter = '', digits] of word.toLowerCase().matchAll(/([a-z])(\d+)?/g)) {
      const option = OPTIONS[letter];
      if (letter === 'y' || letter === 'n') mark = letter;
      else if (option) options = { ...options, ...option(digits === undefined ? undefined : Number(digits)) };
      else throw new InputError(`dt has no option -${letter} here.`, 'It has -a, -b, -n, -o, -r, -v and -y.');
    }
  }
  return { options, words };
}

/** A template's arguments may hold spaces. */
function splitOutsideBrackets(text: string): string[] {
  const words = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/->|./g)) {
    depth += Number('<(['.includes(token)) - Number('>)]'.includes(token));
    words.push(/\s/.test(token) && depth <= 0 ? '' : `${words.pop() ?? ''}${token}`);
  }
  return words.filter((word) => word !== '');
}

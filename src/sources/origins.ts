import { printable } from '../base/text';
import { escapePath } from '../formats/pdb/source-link';
import type { SourceFile, SourceOrigin, SourceRecords } from '../symbols/module-symbols';
import { webUrl } from '../symbols/net/credentials';
import { isWebUrl } from './trusted-hosts';

/** A source file on a web server that the symbols name. */
export interface RemoteSource {
  readonly kind: 'remote';
  readonly url: URL;
  /** With its port, unless that is the default. */
  readonly host: string;
  readonly encoding: 'plain' | 'base64';
  readonly file: SourceFile;
}

export interface Origins {
  readonly remotes: readonly RemoteSource[];
  /** A sentence for each origin that we do not follow. */
  readonly refusals: readonly string[];
  /** The git commits that the origins seem to name. */
  readonly commits: readonly string[];
}

/** Mozilla's `.sym` files name sources as `hg:host/repository:path:revision`. */
const REPOSITORY_PATH = /^((?:hg|git):[^:]+):([^:]+):(\w+)$/;
const REPOSITORY_HOSTS = [
  { repository: /^hg:(.+)/, template: 'https://$1/raw-file/REVISION/PATH', encoding: 'plain' },
  {
    repository: /^git:github\.com\/(.+?)(?:\.git)?$/,
    template: 'https://raw.githubusercontent.com/$1/REVISION/PATH',
    encoding: 'plain',
  },
  {
    repository: /^git:([\w-]+\.googlesource\.com\/.+)/,
    template: 'https://$1/+/REVISION/PATH?format=TEXT',
    encoding: 'base64',
  },
] as const;
const COMMIT = /\b[\da-f]{40}\b/gi;
const MOST_COMMITS = 4;

export function originsOf(file: SourceFile, records: SourceRecords): Origins {
  const remotes: RemoteSource[] = [];
  const refusals: string[] = [];
  const commits = new Set<string>();
  for (const origin of [...records.originsOf(file.path), ...originsInPath(file.path)]) {
    const text = origin.kind === 'command' ? origin.command : origin.address;
    for (const [commit] of text.matchAll(COMMIT)) commits.add(commit);
    const url = webUrl(text);
    if (origin.kind === 'command') {
      refusals.push(`The PDB gives a command to fetch the file, and such commands are never run: ${printable(text)}`);
    } else if (url && isWebUrl(url)) {
      remotes.push({ kind: 'remote', url, host: url.host, encoding: origin.encoding, file });
    } else {
      refusals.push(`The PDB says that the file is at ${printable(text)}, but only http and https are followed.`);
    }
  }
  return { remotes, refusals, commits: [...commits].slice(0, MOST_COMMITS) };
}

function originsInPath(buildPath: string): readonly SourceOrigin[] {
  const [, name = '', path = '', revision = ''] = REPOSITORY_PATH.exec(buildPath) ?? [];
  return REPOSITORY_HOSTS.filter(({ repository }) => repository.test(name)).map(
    ({ repository, template, encoding }) => {
      const forFile = template.replace('REVISION/PATH', `${revision}/${escapePath(path)}`);
      return { kind: 'address', address: name.replace(repository, forFile), encoding };
    },
  );
}

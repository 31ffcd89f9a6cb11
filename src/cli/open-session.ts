import { printable } from '../base/text';
import { Session } from '../session/session';
import { CREDENTIALS_VARIABLE } from '../symbols/net/credentials';
import type { LibraryEvent } from '../symbols/symbol-library';
import { UsageError } from './subcommand';

/** The flags of every subcommand that opens a dump. */
export const SESSION_FLAGS = {
  symbols: { type: 'string', multiple: true },
  cache: { type: 'string' },
  'source-map': { type: 'string', multiple: true },
  'trust-host': { type: 'string', multiple: true },
} as const;

export const SESSION_FLAG_HELP = [
  ['--symbols PATH', "Folders, stores and servers in WinDbg's syntax. May be repeated"],
  ['--cache FOLDER', 'Where downloads are kept'],
  ['--source-map FROM=TO', 'Map a source folder of the build machine to a local one. May be repeated'],
  ['--trust-host HOST', 'Allow fetching source from a host that a PDB names. May be repeated'],
] as const;

interface SessionFlags {
  readonly symbols?: readonly string[];
  readonly cache?: string;
  readonly 'source-map'?: readonly string[];
  readonly 'trust-host'?: readonly string[];
}

export function warn(message: string): void {
  console.error(`warning: ${printable(message)}`);
}

/** Opens a dump for as long as `use` runs. Warnings and progress go to standard error. */
export async function withSession(
  dumpPath: string,
  flags: SessionFlags,
  use: (session: Session) => Promise<void>,
): Promise<void> {
  const options = {
    dumpPath,
    symbolSearchPath: flags.symbols?.join(';'),
    cachePath: flags.cache,
    sourceFileMap: Object.fromEntries((flags['source-map'] ?? []).map(parseMapping)),
    trustedHosts: flags['trust-host'],
    workspaceFolders: [process.cwd()],
  };
  const session = await Session.open(options, { warn });
  session.symbols.listen(downloadReporter());
  try {
    await use(session);
  } finally {
    session.close();
  }
}

function parseMapping(text: string): [from: string, to: string] {
  const [, from, to] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (from === undefined || to === undefined) throw new UsageError(`--source-map takes FROM=TO, not "${text}".`);
  return [from, to];
}

function downloadReporter(): (event: LibraryEvent) => void {
  const announced = new Set<string>();
  return (event) => {
    if (event.kind === 'denied')
      warn(`${event.origin} refused the request. Give its token or password in ${CREDENTIALS_VARIABLE}.`);
    if (event.kind !== 'progress' || event.received === 0 || announced.has(event.name)) return;
    announced.add(event.name);
    console.error(`Downloading ${printable(event.name)}`);
  };
}

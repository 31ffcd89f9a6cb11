import { printable } from '../base/text';
import { reportOf } from '../session/report';
import { Session } from '../session/session';
import { analysisText } from './analysis-text';
import { jsonText } from './json-text';
import { parseFlags, UsageError, type Subcommand } from './subcommand';

export const analyze: Subcommand = {
  name: 'analyze',
  usage: 'analyze DUMP [--symbols PATH] [--json]',
  summary: "Show a dump's exception and the stacks of its threads",
  flags: [
    ['--symbols PATH', 'Folders and symbol stores, with ";" between them. May be repeated'],
    ['--json', 'Print JSON instead of text'],
  ],
  async run(args) {
    const { positionals, values } = parseFlags(args, {
      symbols: { type: 'string', multiple: true },
      json: { type: 'boolean' },
    });
    const [dumpPath, ...extra] = positionals;
    if (dumpPath === undefined || extra.length > 0) throw new UsageError('analyze takes the path of one dump.');
    const options = { dumpPath, symbolSearchPath: values.symbols?.join(';'), workspaceFolders: [process.cwd()] };
    const session = await Session.open(options, { warn: (message) => console.error(`warning: ${printable(message)}`) });
    try {
      const text = values.json ? jsonText(await reportOf(session)) : await analysisText(session);
      process.stdout.write(`${text}\n`);
    } finally {
      session.close();
    }
  },
};

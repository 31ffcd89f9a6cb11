import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Handler } from '../handler';

const FRAMES_FOR_SOURCES = 100;

export const source: Handler<DebugProtocol.SourceArguments, DebugProtocol.SourceResponse> = (args, { debuggee }) =>
  debuggee.sources.contentOf(args.source?.sourceReference ?? args.sourceReference);

/** The files on the threads' stacks, and any others that were shown. */
export const loadedSources: Handler<unknown, DebugProtocol.LoadedSourcesResponse> = async (_, { debuggee, signal }) => {
  const { session, sources } = debuggee;
  for (const thread of session.target.threads) {
    for (const { line } of await session.stackOf(thread).frames(FRAMES_FOR_SOURCES, signal)) {
      if (line) sources.placeOfLine(line);
    }
  }
  return { sources: sources.known };
};

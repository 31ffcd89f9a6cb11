import type { DebugProtocol } from '@vscode/debugprotocol';
import { InputError } from '../../base/errors';
import { printable } from '../../base/text';
import { sourceNameOf } from '../../sources/build-path';
import type { CustomHandler, Handler } from '../handler';

const FRAMES_FOR_SOURCES = 100;

export const source: Handler<DebugProtocol.SourceArguments, DebugProtocol.SourceResponse> = (
  args,
  { debuggee, signal },
) => debuggee.sources.virtual.get(args.source?.sourceReference ?? args.sourceReference).content(signal);

/** The files on the threads' stacks, and any others that were shown. */
export const loadedSources: Handler<unknown, DebugProtocol.LoadedSourcesResponse> = async (_, { debuggee, signal }) => {
  const { session, sources } = debuggee;
  for (const thread of session.target.threads) {
    for (const frame of await session.stackOf(thread).frames(FRAMES_FOR_SOURCES, signal)) {
      if (frame.line) await sources.placeOf(frame);
    }
  }
  return { sources: sources.known };
};

export const describeSource: CustomHandler<'dumpdbg/describeSource'> = async (args, { debuggee }) => {
  const frame = 'frameId' in args ? debuggee.frame(args.frameId) : undefined;
  const place =
    'frameId' in args
      ? frame && (await debuggee.sources.placeOf(frame))
      : debuggee.sources.virtual.get(args.sourceReference);
  if (!place?.known) throw new InputError('This frame has no source line.', "Load its module's symbols first.");
  const { file, resolved } = place.known;
  const state =
    resolved.kind === 'local'
      ? resolved.verdict
      : resolved.kind === 'missing'
        ? 'missing'
        : resolved.kind === 'copy' && resolved.verified
          ? 'verified'
          : 'unchecked';
  return { buildPath: file.path, name: sourceNameOf(file.path), state };
};

export const locateSource: CustomHandler<'dumpdbg/locateSource'> = ({ buildPath, path, force }, { debuggee }) => {
  const file = debuggee.sources.fileBuiltAt(buildPath);
  if (!file) throw new InputError(`No frame has the source ${printable(buildPath)}.`);
  const result = debuggee.session.sources.locate(file, path, force ? 'force' : 'refuse');
  if (result.outcome === 'used') debuggee.refresh();
  return result;
};

export const trustHost: CustomHandler<'dumpdbg/trustHost'> = ({ host }, { debuggee }) => {
  debuggee.session.sources.trust(host);
  debuggee.refresh();
};

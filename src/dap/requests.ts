import type { DebugProtocol } from '@vscode/debugprotocol';
import type { RequestContext } from './handler';
import { completions, evaluate } from './handlers/evaluate';
import { disassemble, readMemory } from './handlers/memory';
import { modules } from './handlers/modules';
import { describeSource, loadedSources, locateSource, source, trustHost } from './handlers/sources';
import { exceptionInfo, stackTrace, threads } from './handlers/stacks';
import { addSymbolPath, cancelDownloads, explainSymbols, reloadSymbols, useSymbolFile } from './handlers/symbols';
import { scopes, setHexDisplay, variables } from './handlers/variables';

export const CAPABILITIES: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsDelayedStackTraceLoading: true,
  supportsExceptionInfoRequest: true,
  supportsReadMemoryRequest: true,
  supportsDisassembleRequest: true,
  supportsModulesRequest: true,
  supportsLoadedSourcesRequest: true,
  supportsCancelRequest: true,
  supportsRestartRequest: true,
  supportsEvaluateForHovers: true,
  supportsClipboardContext: true,
  supportsValueFormattingOptions: true,
  supportsCompletionsRequest: true,
  completionTriggerCharacters: ['.', '>', '@', '!', ':'],
};

/** The requests that need an open dump. */
export const DUMP_REQUESTS: ReadonlyMap<string, (args: never, context: RequestContext) => unknown> = new Map(
  Object.entries({
    threads,
    stackTrace,
    exceptionInfo,
    scopes,
    variables,
    evaluate,
    completions,
    readMemory,
    disassemble,
    modules,
    source,
    loadedSources,
    'dumpdbg/explainSymbols': explainSymbols,
    'dumpdbg/reloadSymbols': reloadSymbols,
    'dumpdbg/useSymbolFile': useSymbolFile,
    'dumpdbg/addSymbolPath': addSymbolPath,
    'dumpdbg/cancelDownloads': cancelDownloads,
    'dumpdbg/describeSource': describeSource,
    'dumpdbg/locateSource': locateSource,
    'dumpdbg/trustHost': trustHost,
    'dumpdbg/setHexDisplay': setHexDisplay,
  }),
);

/** What an editor may ask before a dump is open, or after it was refused. */
export const EMPTY_ANSWERS: ReadonlyMap<string, object> = new Map(
  Object.entries({ threads: { threads: [] }, modules: { modules: [] }, loadedSources: { sources: [] } }),
);

const CANNOT_RUN = 'A crash dump is a snapshot: it cannot run or step.';
const CANNOT_CHANGE = 'A crash dump is a snapshot: it cannot be changed.';

/** The requests that need a live process, with the reason that each fails. */
export const LIVE_REQUESTS: ReadonlyMap<string, string> = new Map([
  ...['continue', 'next', 'stepIn', 'stepOut', 'stepBack', 'reverseContinue', 'pause', 'goto', 'restartFrame'].map(
    (command) => [command, CANNOT_RUN] as const,
  ),
  ...['setVariable', 'setExpression', 'writeMemory'].map((command) => [command, CANNOT_CHANGE] as const),
]);

/** Editors send the user's breakpoints to every session, so these succeed, with none verified. */
export function unverifiedBreakpoints({ breakpoints = [] }: { breakpoints?: readonly unknown[] }): object {
  return { breakpoints: breakpoints.map(() => ({ verified: false, reason: 'failed', message: CANNOT_RUN })) };
}

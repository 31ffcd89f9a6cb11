import { InputError } from '../../base/errors';
import type { Module } from '../../target/target';
import type { Debuggee } from '../debuggee';
import type { CustomHandler } from '../handler';

function moduleOf({ session }: Debuggee, id: number): Module {
  const module = session.target.modules[id];
  if (!module) throw new InputError(`The dump has no module ${id}.`);
  return module;
}

export const explainSymbols: CustomHandler<'dumpdbg/explainSymbols'> = ({ moduleId }, { debuggee }) => ({
  text: debuggee.session.symbols.explain(moduleOf(debuggee, moduleId)),
});

export const reloadSymbols: CustomHandler<'dumpdbg/reloadSymbols'> = ({ moduleId }, { debuggee }) => {
  debuggee.session.symbols.reload(moduleId === undefined ? 'all' : [moduleOf(debuggee, moduleId)]);
};

export const useSymbolFile: CustomHandler<'dumpdbg/useSymbolFile'> = ({ moduleId, path, force }, { debuggee }) =>
  debuggee.session.symbols.useFile(moduleOf(debuggee, moduleId), path, force ? 'force' : 'refuse');

export const addSymbolPath: CustomHandler<'dumpdbg/addSymbolPath'> = ({ path }, { debuggee }) => {
  debuggee.session.symbols.addSearchPath(path);
};

export const cancelDownloads: CustomHandler<'dumpdbg/cancelDownloads'> = (_, { debuggee }) => {
  debuggee.session.symbols.cancelDownloads();
};

import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Handler } from '../handler';
import { moduleRow } from '../module-row';

export const modules: Handler<DebugProtocol.ModulesArguments, DebugProtocol.ModulesResponse> = (
  { startModule = 0, moduleCount },
  { debuggee: { session } },
) => {
  const all = session.target.modules;
  const page = all.slice(startModule, moduleCount ? startModule + moduleCount : undefined);
  return { modules: page.map((module) => moduleRow(session, module)), totalModules: all.length };
};

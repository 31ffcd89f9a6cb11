import { isRecord } from '../dap/launch-attributes';
import { SETTINGS, type SettingName } from './manifest/settings';

export type Attributes = Readonly<Record<string, unknown>>;

/**
 * The attributes that put the user's settings after a configuration's own.
 * An attribute of the wrong type is left alone, so that the adapter refuses it by name.
 */
export function settingsAttributes(
  own: Attributes,
  setting: (name: SettingName) => unknown,
  folder: string | undefined,
): Attributes {
  // VS Code fails the whole launch on a variable that has no value.
  const isUsable = (path: string): boolean => path !== '' && (folder !== undefined || !path.includes('${workspace'));
  const paths = SETTINGS.symbolSearchPath.type.parse(setting('symbolSearchPath'))?.split(';').filter(isUsable) ?? [];
  const mappings = SETTINGS.sourceFileMap.type.parse(setting('sourceFileMap'))?.filter(([, to]) => isUsable(to)) ?? [];

  const added: Record<string, unknown> = {};
  const options = own.symbolOptions ?? {};
  if (paths.length > 0 && isRecord(options)) {
    const ownPaths = options.searchPaths ?? [];
    if (Array.isArray(ownPaths)) added.symbolOptions = { ...options, searchPaths: ownPaths.concat(paths) };
  }
  const ownMap = own.sourceFileMap ?? {};
  if (mappings.length > 0 && isRecord(ownMap)) {
    added.sourceFileMap = { ...ownMap, ...Object.fromEntries(mappings.filter(([from]) => !(from in ownMap))) };
  }
  return added;
}

/** The attributes that tell the adapter of the open folders. The session's own folder is searched first. */
export function folderAttributes(own: Attributes, folder: string | undefined, open: readonly string[]): Attributes {
  return {
    cwd: own.cwd ?? folder,
    // An empty list keeps the adapter from searching the folder that VS Code happened to start in.
    workspaceFolders: own.workspaceFolders ?? [...new Set(folder === undefined ? open : [folder, ...open])],
  };
}

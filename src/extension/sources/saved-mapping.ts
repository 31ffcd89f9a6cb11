import { isAbsolute, relative, sep } from 'node:path';

/**
 * The entry for the `sourceFileMap` setting, in a form that a team can commit. There is none for a path that holds a
 * variable: VS Code would expand it at each launch, and a PDB can name a folder `${command:…}`.
 */
export function savedMapping(
  { from, to }: { from: string; to: string },
  folder: string | undefined,
): Record<string, string> | undefined {
  if (from.includes('${') || to.includes('${')) return undefined;
  if (folder === undefined) return { [from]: to };
  const path = relative(folder, to);
  const parts = path.split(sep).filter((part) => part !== '');
  return { [from]: isAbsolute(path) || parts[0] === '..' ? to : ['${workspaceFolder}', ...parts].join('/') };
}

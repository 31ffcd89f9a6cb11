/** `symbolOptions.moduleFilter`. Patterns are file names in any letter case, with `*` and `?`. */
export interface ModuleFilter {
  readonly mode?: 'loadAllButExcluded' | 'loadOnlyIncluded';
  readonly excludedModules?: readonly string[];
  readonly includedModules?: readonly string[];
  /** Whether a module that is not included still gets symbols that lie beside it. It does by default. */
  readonly includeSymbolsNextToModules?: boolean;
}

/** How far the search for a module's symbols goes. */
export type Reach = 'everywhere' | 'nearby' | 'nowhere';

export function reachOf(filter: ModuleFilter | undefined, fileName: string): Reach {
  const isIn = (patterns: readonly string[] = []): boolean =>
    patterns.some((pattern) => matches(pattern.toLowerCase(), fileName.toLowerCase()));
  if (filter?.mode !== 'loadOnlyIncluded') return isIn(filter?.excludedModules) ? 'nowhere' : 'everywhere';
  if (isIn(filter.includedModules)) return 'everywhere';
  return filter.includeSymbolsNextToModules === false ? 'nowhere' : 'nearby';
}

/** Goes back to the last star only. A regular expression could take very long over a name from a dump. */
function matches(pattern: string, name: string): boolean {
  let star: { next: number; position: number } | undefined;
  let next = 0;
  for (let position = 0; position < name.length;) {
    if (pattern[next] === '*') star = { next: ++next, position };
    else if (pattern[next] === '?' || pattern[next] === name[position]) [next, position] = [next + 1, position + 1];
    else if (star) [next, position] = [star.next, ++star.position];
    else return false;
  }
  return /^\**$/.test(pattern.slice(next));
}

import { join, parse, sep } from 'node:path';
import { formatBuildPath, parseBuildPath, sameName } from './build-path';

/** An entry of `sourceFileMap`. */
export interface SourceMapping {
  readonly from: string;
  readonly to: string;
}

/** What is left of the two paths without the end that they share. A renamed file maps only itself. */
export function mappingBetween(buildPath: string, localPath: string): SourceMapping {
  const build = parseBuildPath(buildPath);
  const { root } = parse(localPath);
  const from = [...build.parts];
  const to = localPath.slice(root.length).split(sep);
  while (to.length > 0 && sameName(to.at(-1) ?? '', from.at(-1))) {
    from.pop();
    to.pop();
  }
  return { from: formatBuildPath({ root: build.root, parts: from }), to: join(root, ...to) };
}

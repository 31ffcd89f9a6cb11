import type { SourceFile, SourceRecords } from '../symbols/module-symbols';
import { nameKey, parseBuildPath, samePath, sourceNameOf } from './build-path';
import { addTo } from './disk';

const MOST_NAMESAKES = 256;

/** Gives the embedded files that may be a source file. A tool may embed under a relative path what was built under a full one. */
export function embeddedCopiesOf(records: SourceRecords): (file: SourceFile) => Iterable<Buffer> {
  const namesakes = new Map<string, string[]>();
  for (const name of records.embeddedNames()) addTo(namesakes, nameKey(sourceNameOf(name)), name);
  return function* ({ path, checksum }) {
    const names = namesakes.get(nameKey(sourceNameOf(path))) ?? [];
    const build = parseBuildPath(path);
    const exact = names.filter((name) => samePath(parseBuildPath(name), build));
    // Only a checksum can tell that a file under another path is this one.
    for (const name of [...new Set([...exact, ...(checksum ? names : [])])].slice(0, MOST_NAMESAKES)) {
      const content = records.embeddedFile(name);
      if (content) yield content;
    }
  };
}

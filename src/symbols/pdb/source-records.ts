import { readExactly } from '../../base/byte-source';
import { FormatError } from '../../base/errors';
import { lazy } from '../../base/memo';
import { printable } from '../../base/text';
import { EMBEDDED_FILE_LIST, readEmbeddedFile, readEmbeddedFiles } from '../../formats/pdb/embedded-files';
import type { PdbFile } from '../../formats/pdb/pdb-file';
import { parseSourceLink, SOURCE_LINK_STREAM, sourceLinkUrl } from '../../formats/pdb/source-link';
import { Srcsrv, type SrcsrvEntry } from '../../formats/pdb/srcsrv';
import { decodeTextFile } from '../../formats/text-file';
import type { SourceOrigin, SourceRecords } from '../module-symbols';
import type { Guard } from './guard';

const SRCSRV = "The PDB's source server stream";
const LARGEST_STREAM_BYTES = 128 * 2 ** 20;
const WEB_ADDRESS = /^https?:\/\//i;

export function sourceRecordsOf(pdb: PdbFile, guard: Guard): SourceRecords {
  const streamNames = lazy(() => guard("The PDB's named streams", () => [...pdb.infoTables().namedStreams.keys()]));
  const parseStreams = <T>(pattern: RegExp, what: string, parse: (text: string) => T): readonly T[] =>
    (streamNames() ?? [])
      .filter((name) => pattern.test(name) && guard(what, () => pdb.namedStream(name).size))
      .flatMap((name) => guard(what, () => [parse(textOf(pdb, name))]) ?? []);

  const rules = lazy(() => parseStreams(SOURCE_LINK_STREAM, "The PDB's Source Link", parseSourceLink).flat());
  const servers = lazy(() => parseStreams(/^srcsrv$/, SRCSRV, (text) => new Srcsrv(text)));
  const embedded = lazy(() => {
    const files = guard("The PDB's embedded files", () => {
      const list = pdb.namedStream(EMBEDDED_FILE_LIST);
      return list.size === 0 ? [] : readEmbeddedFiles(list, pdb.strings());
    });
    return new Map(files?.map((file) => [file.name, file]));
  });

  return {
    embeddedNames: () => [...embedded().keys()],
    embeddedFile(name) {
      const file = embedded().get(name);
      const what = `The PDB's copy of ${printable(name)}`;
      return file && guard(what, () => readEmbeddedFile(file, pdb.namedStream(file.stream)));
    },
    originsOf(path) {
      const url = sourceLinkUrl(rules(), path);
      const linked: SourceOrigin[] = url === undefined ? [] : [{ kind: 'address', address: url, encoding: 'plain' }];
      return [...linked, ...servers().flatMap((server) => originsIn(guard(SRCSRV, () => server.entryOf(path))))];
    },
  };
}

function textOf(pdb: PdbFile, name: string): string {
  const stream = pdb.namedStream(name);
  if (stream.size > LARGEST_STREAM_BYTES) throw new FormatError('it is too large');
  // Some tools store the zero that ends a C string.
  return decodeTextFile(readExactly(stream, 0, stream.size, 'it'))
    .split('\0', 1)
    .join('');
}

function originsIn(entry: SrcsrvEntry | undefined): readonly SourceOrigin[] {
  if (!entry) return [];
  const { target, command, fields } = entry;
  if (WEB_ADDRESS.test(target) || command === '') {
    // Indexers do not escape paths, and a folder may be named `C#`.
    const address = WEB_ADDRESS.test(target) ? target.replaceAll('#', '%23') : target;
    return address === '' ? [] : [{ kind: 'address', address, encoding: 'plain' }];
  }
  // Chromium's command only has Python download one of the fields, and decode it if it is from Gitiles.
  const address = command.includes('urlopen(') ? fields.find((field) => WEB_ADDRESS.test(field)) : undefined;
  if (address === undefined) return [{ kind: 'command', command }];
  return [{ kind: 'address', address, encoding: command.includes('b64decode') ? 'base64' : 'plain' }];
}

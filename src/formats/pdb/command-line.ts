import { Reader } from '../../base/reader';
import { stringOfId } from './function-ids';
import { bodyOf, S, type SymbolRecord } from './symbol-records';
import type { TypeStream } from './type-stream';

const LF_BUILDINFO = 0x1603;
/** After the folder, the tool, the source and the PDB. */
const ARGUMENTS_INDEX = 4;

/** The compiler's options. Up to Visual Studio 2010 they lie among a compiland's symbols, and since in the IPI stream. */
export function readCommandLine(records: Iterable<SymbolRecord>, ids: () => TypeStream): string | undefined {
  for (const record of records) {
    if (record.kind === S.BUILDINFO) return fromBuildInfo(bodyOf(record).u32(), ids());
    if (record.kind !== S.ENVBLOCK) continue;
    for (const body = bodyOf(record).skip(1); body.remaining > 0;) {
      const [key, value] = [body.cString(), body.cString()];
      if (key === 'cmd') return value;
    }
  }
  return undefined;
}

function fromBuildInfo(id: number, ids: TypeStream): string | undefined {
  const { kind, body } = ids.record(id);
  const reader = new Reader(body, 'a build record');
  if (kind !== LF_BUILDINFO || reader.u16() <= ARGUMENTS_INDEX) return undefined;
  const text = reader.skip(ARGUMENTS_INDEX * 4).u32();
  return text === 0 ? undefined : stringOfId(text, ids);
}

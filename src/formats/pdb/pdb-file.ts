import { readExactly, type ByteSource } from '../../base/byte-source';
import { InputError } from '../../base/errors';
import { lazy, memoize } from '../../base/memo';
import type { DebugId } from '../debug-id';
import { CompilandList, type CompilandInfo } from './compiland-list';
import { openContainer } from './container';
import { Contributions } from './contributions';
import { debugStreamIndex, readDbi, type Dbi, type DebugStreamName } from './dbi';
import { readInfo, readInfoTables, type PdbInfo } from './info';
import { EMPTY_STREAM, type Streams } from './msf';
import { Publics } from './publics';
import { openStringTable } from './string-table';
import { SymbolHash } from './symbol-hash';
import { TypeStream } from './type-stream';

const STREAM = { INFO: 1, TPI: 2, DBI: 3, IPI: 4 } as const;

/** The parts of a PDB. Opening reads two headers; each part is opened on first use, and may throw then. */
export class PdbFile {
  readonly debugId: DebugId;
  readonly info: PdbInfo;
  readonly dbi: Dbi;
  readonly compilands: CompilandList;
  private readonly streams: Streams;

  readonly contributions = lazy(() => new Contributions(this.dbi.contributions, this.dbi.layout));
  readonly strings = lazy(() => openStringTable(this.namedStream('/names')));
  readonly types = lazy(() => new TypeStream(this.streams, STREAM.TPI));
  readonly ids = lazy(() => new TypeStream(this.streams, STREAM.IPI));
  readonly publics = lazy(
    () => new Publics(this.streams.stream(this.dbi.publicsStream), this.streams.stream(this.dbi.symbolRecordsStream)),
  );
  readonly globals = lazy(
    () =>
      new SymbolHash(this.streams.stream(this.dbi.globalsStream), this.streams.stream(this.dbi.symbolRecordsStream)),
  );
  readonly debugStream = memoize((name: DebugStreamName) => this.optional(debugStreamIndex(this.dbi, name)));
  readonly infoTables = lazy(() => readInfoTables(this.streams.stream(STREAM.INFO)));

  constructor(source: ByteSource) {
    this.streams = openContainer(source);
    this.info = readInfo(this.streams.stream(STREAM.INFO));
    const dbi = this.streams.stream(STREAM.DBI);
    if (dbi.size === 0) {
      throw new InputError("It is a compiler's PDB, with types only.", 'Use the PDB that the linker wrote.');
    }
    this.dbi = readDbi(dbi);
    const { guid, signature } = this.info;
    // Tools such as pdbstr raise the information stream's age, and Microsoft's reader too matches the DBI stream's.
    const build = { age: this.dbi.age || this.info.age, symbolPath: '' };
    this.debugId = guid === undefined ? { kind: 'pdb20', signature, ...build } : { kind: 'pdb70', guid, ...build };
    this.compilands = new CompilandList(this.dbi.compilands, this.dbi.layout);
  }

  namedStream(name: string): ByteSource {
    return this.optional(this.infoTables().namedStreams.get(name));
  }

  symbolsOf(compiland: CompilandInfo): Buffer {
    return this.partOf(compiland, 0, compiland.symbolBytes);
  }

  oldLinesOf(compiland: CompilandInfo): Buffer {
    return this.partOf(compiland, compiland.symbolBytes, compiland.oldLineBytes);
  }

  subsectionsOf(compiland: CompilandInfo): Buffer {
    return this.partOf(compiland, compiland.symbolBytes + compiland.oldLineBytes, compiland.subsectionBytes);
  }

  private partOf(compiland: CompilandInfo, offset: number, size: number): Buffer {
    const stream = this.streams.stream(compiland.stream);
    // A stripping tool may drop the stream and leave the sizes.
    return readExactly(stream, offset, stream.size === 0 ? 0 : size, 'its stream');
  }

  private optional(index: number | undefined): ByteSource {
    return index === undefined ? EMPTY_STREAM : this.streams.stream(index);
  }
}

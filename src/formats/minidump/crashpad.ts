import { hex } from '../../base/address';
import { readExactly } from '../../base/byte-source';
import { FormatError } from '../../base/errors';
import { Reader } from '../../base/reader';
import { plural } from '../../base/text';
import { readLocation, type Location, type Minidump } from './minidump';
import { countedTable, fieldGuard, mapRecords } from './table';

export interface AnnotationRecord {
  /** Empty for an entry of a module's plain list. */
  readonly key: string;
  readonly value: string;
  /** The place in the module list; absent for an annotation of the process. */
  readonly moduleIndex?: number;
}

const MOST_RECORDS = 1 << 17;
const UNSET = 0;
const STRING = 1;

export function readAnnotations(dump: Minidump): AnnotationRecord[] {
  const info = dump.record('crashpad', 52);
  if (!info) return [];
  const lists = new AnnotationLists(dump);
  const ofProcess = readLocation(info.skip(36));
  const modules = readLocation(info);
  return [...lists.dictionary(ofProcess), ...lists.ofModules(modules)];
}

class AnnotationLists {
  /** The lists nest and may share their bytes, so they are bounded together. */
  private recordsLeft = MOST_RECORDS;
  private readonly guarded: ReturnType<typeof fieldGuard>;

  constructor(private readonly dump: Minidump) {
    this.guarded = fieldGuard(dump, 'annotations');
  }

  dictionary(location: Location): AnnotationRecord[] {
    return this.each(location, 8, (record) => [{ key: this.text(record), value: this.text(record) }]);
  }

  ofModules(location: Location): AnnotationRecord[] {
    return this.each(location, 12, (link) => {
      const moduleIndex = link.u32();
      const info = new Reader(this.dump.bytes(readLocation(link), 28), "a module's record", 4);
      return [
        ...this.each(readLocation(info), 4, (record) => [{ key: '', value: this.text(record) }]),
        ...this.dictionary(readLocation(info)),
        // Crashpad added the objects later.
        ...(info.remaining > 0 ? this.each(readLocation(info), 12, (record) => this.object(record)) : []),
      ].map((annotation) => ({ ...annotation, moduleIndex }));
    });
  }

  private object(record: Reader): AnnotationRecord[] {
    const key = this.text(record);
    const type = record.u16();
    record.skip(2);
    if (type === UNSET) return [];
    if (type === STRING) return [{ key, value: this.text(record) }];
    const size = readExactly(this.dump.source, record.u32(), 4, 'a value').readUInt32LE();
    return [{ key, value: `(${plural(size, 'byte')} of type ${hex(type)})` }];
  }

  private text(record: Reader): string {
    return this.dump.narrowString(record.u32());
  }

  private each(
    location: Location,
    recordSize: number,
    read: (record: Reader) => AnnotationRecord[],
  ): AnnotationRecord[] {
    const table = this.guarded(() => {
      if (this.recordsLeft === 0) throw new FormatError('there are too many');
      return countedTable(this.dump, location, { what: 'annotations', recordSize, most: this.recordsLeft });
    });
    if (!table) return [];
    this.recordsLeft -= table.count;
    return mapRecords(table, (record) => this.guarded(() => read(record)) ?? []).flat();
  }
}

import type { Minidump } from './minidump';
import { describedTable, fieldGuard, mapRecords } from './table';

export interface HandleRecord {
  readonly value: bigint;
  readonly type: string | undefined;
  readonly name: string | undefined;
  readonly attributes: number;
  readonly grantedAccess: number;
  readonly handleCount: number;
  readonly pointerCount: number;
}

export function readHandles(dump: Minidump): HandleRecord[] {
  const shape = { what: 'handles', recordSize: 32, most: 1 << 22 };
  const guarded = fieldGuard(dump, 'handle names');
  const textAt = (offset: number): string | undefined => guarded(() => dump.wideString(offset)) || undefined;
  return mapRecords(describedTable(dump, dump.stream('handles'), shape), (record) => ({
    value: record.u64(),
    type: textAt(record.u32()),
    name: textAt(record.u32()),
    attributes: record.u32(),
    grantedAccess: record.u32(),
    handleCount: record.u32(),
    pointerCount: record.u32(),
  }));
}

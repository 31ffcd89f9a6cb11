import { readLocation, type Location, type Minidump } from './minidump';

export interface ExceptionRecord {
  readonly threadId: number;
  readonly code: number;
  readonly flags: number;
  readonly nestedRecord: bigint;
  readonly address: bigint;
  readonly parameters: readonly bigint[];
  readonly context: Location;
}

const MOST_PARAMETERS = 15;

export function readException(dump: Minidump): ExceptionRecord | undefined {
  const record = dump.record('exception', 168);
  if (!record) return undefined;
  const head = {
    threadId: record.u32(),
    code: record.skip(4).u32(),
    flags: record.u32(),
    nestedRecord: record.u64(),
    address: record.u64(),
  };
  const count = record.u32();
  record.skip(4);
  const parameters = Array.from({ length: MOST_PARAMETERS }, () => record.u64()).slice(0, count);
  return { ...head, parameters, context: readLocation(record) };
}

import { hex } from '../base/address';
import { printable } from '../base/text';
import type { Session } from '../session/session';
import type { Module } from '../target/target';
import type { ModuleInfo } from './custom-protocol';

const EARLIEST_BUILD = Date.UTC(1992, 0);
const CLOCK_SLACK = 2 * 24 * 3600 * 1000;

export function moduleRow(session: Session, module: Module): ModuleInfo {
  const { status, state, symbolPath } = session.filesOf(module);
  return {
    id: module.index,
    name: printable(module.fileName),
    path: printable(module.path),
    version: module.version,
    dateTimeStamp: timestampText(session, module),
    addressRange: `${session.formatAddress(module.start)}-${session.formatAddress(module.end)}`,
    symbolStatus: status,
    symbolState: state,
    symbolFilePath: symbolPath,
  };
}

/** A reproducible build, as all of Windows' are since Windows 10, has a hash in place of its time. */
function timestampText({ target }: Session, { timestamp, version, path }: Module): string | undefined {
  if (timestamp === 0) return undefined;
  const time = timestamp * 1000;
  const isWindows10 = /^(10\.0|6\.2)\.\d{5}\./.test(version ?? '') && /\\windows\\/i.test(path);
  const isHash =
    isWindows10 || time < EARLIEST_BUILD || time > (target.process.dumpedAt?.getTime() ?? Date.now()) + CLOCK_SLACK;
  return isHash
    ? hex(timestamp, 8)
    : `${new Date(time).toISOString().slice(0, 19).replace('T', ' ')} UTC (${hex(timestamp, 8)})`;
}

import { hex } from '../base/address';
import type { Describer, ExceptionDescription } from './exceptions/description';
import { describeLinuxException } from './exceptions/linux';
import { describeMacException } from './exceptions/macos';
import { describeWindowsException } from './exceptions/windows';
import type { OsFamily, Target } from './target';

const describeUnknown: Describer = ({ code }) => ({
  name: 'UNKNOWN_EXCEPTION',
  code: hex(code, 8),
  summary: `Exception ${hex(code, 8)}.`,
});

const DESCRIBERS: Readonly<Record<OsFamily, Describer>> = {
  windows: describeWindowsException,
  linux: describeLinuxException,
  macos: describeMacException,
  other: describeUnknown,
};

/** The exception in words. It names an address only where the record gives one. */
export function describeException(
  target: Pick<Target, 'cpu' | 'system' | 'exception'>,
): ExceptionDescription | undefined {
  return target.exception && DESCRIBERS[target.system.family](target.exception, target.cpu);
}

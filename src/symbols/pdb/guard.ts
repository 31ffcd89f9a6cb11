import { orWarn, type Warn } from '../../base/errors';

/** Runs `read`. Damage gives `undefined`, and one warning for each `part`, however often it is met. */
export type Guard = <T>(part: string, read: () => T) => T | undefined;

export function guardWith(warn: Warn): Guard {
  const reported = new Set<string>();
  return (part, read) => {
    const warnOnce: Warn = (message) => {
      if (!reported.has(part)) warn(message);
      reported.add(part);
    };
    return orWarn(warnOnce, part, read);
  };
}

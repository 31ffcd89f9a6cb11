import { InputError } from '../base/errors';

/** For each part that a dump may lack: the flag of `MiniDumpWriteDump` and the letter of `.dump /m` that keep it. */
const PARTS = {
  'memory outside the stacks': ['MiniDumpWithFullMemory', 'f'],
  "the modules' data": ['MiniDumpWithDataSegs', 'd'],
  "the modules' code": ['MiniDumpWithCodeSegs', 'c'],
  'the PEB and TEBs': ['MiniDumpWithProcessThreadData', 'p'],
  'the list of memory regions': ['MiniDumpWithFullMemoryInfo', 'F'],
  "the threads' times": ['MiniDumpWithThreadInfo', 't'],
  'the handles': ['MiniDumpWithHandleData', 'h'],
  'the unloaded modules': ['MiniDumpWithUnloadedModules', 'u'],
} as const;

export type DumpPart = keyof typeof PARTS;

export function howToKeep(part: DumpPart): string {
  const [flag, letter] = PARTS[part];
  return `A dump keeps ${part} if it is written with ${flag} (.dump /m${letter}).`;
}

/** `what` is the subject of "is not in the dump". */
export class MissingData extends InputError {
  constructor(what: string, part: DumpPart) {
    super(`${what} is not in the dump.`, howToKeep(part));
  }
}

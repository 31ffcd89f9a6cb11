import { orWarn } from '../base/errors';
import { fileNameOf } from '../base/text';
import { readAssertion, readComments } from '../formats/minidump/comments';
import { readAnnotations } from '../formats/minidump/crashpad';
import type { Minidump } from '../formats/minidump/minidump';
import type { ModuleRecord } from '../formats/minidump/modules';
import type { Assertion, DumpNotes } from './target';

const ASSERTION_KINDS: Readonly<Record<number, Assertion['kind']>> = { 1: 'invalid-parameter', 2: 'pure-virtual-call' };

export function notesOf(dump: Minidump, modules: readonly ModuleRecord[]): DumpNotes {
  const annotations = orWarn(dump.warn, "Crashpad's annotations", () => readAnnotations(dump)) ?? [];
  return {
    comments: readComments(dump),
    assertion: orWarn(dump.warn, "Breakpad's assertion", () => assertionOf(dump)),
    annotations: annotations.map(({ key, value, moduleIndex }) => {
      const module = moduleIndex === undefined ? undefined : modules[moduleIndex];
      return module ? { key, value, module: fileNameOf(module.path) } : { key, value };
    }),
  };
}

function assertionOf(dump: Minidump): Assertion | undefined {
  const record = readAssertion(dump);
  if (!record) return undefined;
  const { type, ...place } = record;
  return { kind: ASSERTION_KINDS[type] ?? 'unknown', ...place };
}

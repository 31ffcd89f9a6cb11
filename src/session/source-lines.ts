import { decodeTextFile } from '../formats/text-file';
import { contentOf } from '../sources/checksum';
import type { SourceFile } from '../symbols/module-symbols';
import type { Module } from '../target/target';
import type { Session } from './session';

export type SourceLines =
  /** `differs`: this is not the file that was built. */
  | { readonly kind: 'text'; readonly origin: string; readonly lines: readonly string[]; readonly differs: boolean }
  | { readonly kind: 'missing'; readonly reasons: readonly string[] };

/** The text of a source file from wherever it is, a trusted host included. */
export async function sourceLinesOf(
  session: Session,
  file: SourceFile,
  module: Module | undefined,
  signal: AbortSignal = new AbortController().signal,
): Promise<SourceLines> {
  const found = await session.findSource(file, module);
  if (found.kind === 'missing') return found;
  if (found.kind === 'copy') return textOf(found.origin, found.text);
  if (found.kind === 'local') {
    const content = contentOf(found.path);
    if (!content) return { kind: 'missing', reasons: [`${found.path} could not be read.`] };
    return { ...textOf(found.path, decodeTextFile(content)), differs: found.verdict === 'different' };
  }
  const download = await session.sources.download(found, signal);
  if (download.kind === 'text') return textOf(`downloaded from ${found.host}`, download.text);
  const next = await session.findSource(file, module);
  const isUntried = next.kind !== 'remote' || !session.sources.hasFailed(next);
  if (isUntried) return sourceLinesOf(session, file, module, signal);
  return { kind: 'missing', reasons: [`It could not be fetched from ${found.host}: ${download.why}`] };
}

function textOf(origin: string, text: string): SourceLines & { kind: 'text' } {
  return { kind: 'text', origin, lines: text.split(/\r\n?|\n/), differs: false };
}

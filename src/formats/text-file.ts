import { decodeNarrow } from '../base/reader';

/** A text file's content: by its byte-order mark, else as UTF-8, else as Latin-1. */
export function decodeTextFile(bytes: Buffer): string {
  const encoding = wideEncodingOf(bytes);
  if (encoding !== undefined) return new TextDecoder(encoding).decode(bytes);
  return decodeNarrow(bytes.subarray(bytes.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0));
}

export function wideEncodingOf(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe') return 'utf-16le';
  return mark === 'feff' ? 'utf-16be' : undefined;
}

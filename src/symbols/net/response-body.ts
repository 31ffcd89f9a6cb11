import { open } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { pipeline, type Transform } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import type { Download, DownloadRequest } from './downloader';

const DECODERS = new Map<string, () => Transform>([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

export const ACCEPTED_ENCODINGS = 'gzip, br';

/** Writes the decoded body to the request's path. Rejects if the connection, the decoder or the disk fails. */
export async function saveBody(response: IncomingMessage, request: DownloadRequest): Promise<Download> {
  const { path, mostBytes, onProgress } = request;
  const encoding = response.headers['content-encoding']?.trim().toLowerCase() || 'identity';
  const decoder = DECODERS.get(encoding);
  if (!decoder && encoding !== 'identity') {
    return { outcome: 'failed', why: 'the server used a Content-Encoding other than gzip, deflate or br' };
  }
  const length = response.headers['content-length'];
  const total = decoder || length === undefined ? undefined : Number(length);
  const tooLarge: Download = { outcome: 'failed', why: `the file is larger than the limit of ${mostBytes} bytes` };
  if (total !== undefined && total > mostBytes) return tooLarge;

  const file = await open(path, 'w');
  try {
    let bytes = 0;
    // A failure on either side destroys the decoder, and so reaches this loop.
    const decoded = decoder ? pipeline(response, decoder(), () => undefined) : response;
    for await (const chunk of decoded as AsyncIterable<Buffer>) {
      bytes += chunk.length;
      if (bytes > mostBytes) return tooLarge;
      await file.writeFile(chunk);
      onProgress?.(bytes, total);
    }
    return { outcome: 'saved', bytes };
  } finally {
    await file.close();
  }
}

/** The start of an error page. What is left is drained, so that the connection can serve the next request. */
export async function skimBody(response: IncomingMessage): Promise<string> {
  const mostLength = 65536;
  let text = '';
  for await (const chunk of response as AsyncIterable<Buffer>) {
    text += chunk.toString('latin1');
    if (text.length > mostLength) break;
  }
  return text;
}

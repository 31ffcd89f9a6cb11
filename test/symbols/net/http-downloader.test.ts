import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { HttpDownloader } from '../../../src/symbols/net/http-downloader';
import {
  atFirst,
  body,
  cutOff,
  gate,
  loginPage,
  redirect,
  serve,
  stall,
  stallInBody,
  status,
  type Handler,
} from '../../support/http-server';
import { tempFolder } from '../../support/temp';
import { get, serveSecurely } from './support';

const reset: Handler = (request) => request.socket.destroy();
const bucketError =
  (code: string): Handler =>
  (_, response) =>
    response.writeHead(403).end(`<Error><Code>${code}</Code></Error>`);

test('saves a file, reports progress, and names itself as symbol servers expect', async () => {
  const { url, requests } = await serve(tempFolder({ 'a b/App.pdb': 'symbols' }));
  const progress: unknown[] = [];
  const result = await get(`${url}/a b/App.pdb`, { onProgress: (...seen) => progress.push(seen) });
  expect(result).toEqual({ outcome: 'saved', bytes: 7, text: 'symbols' });
  expect(progress).toEqual([[7, 7]]);
  expect(requests[0]?.headers['user-agent']).toMatch(/^Microsoft-Symbol-Server\/[\d.]+ dumpdbg\//);
  expect(await get(`${url}/a b/app.pdb`)).toEqual({ outcome: 'missing' });
});

test('leaves it to the caller to see that a page with status 200 is not the file', async () => {
  expect((await get((await serve(loginPage)).url)).text).toContain('Sign in');
});

describe('failures', () => {
  test.each([
    ['404', status(404), 'missing', 1],
    ['410', status(410), 'missing', 1],
    ["a bucket's 403 for a missing file", bucketError('AccessDenied'), 'missing', 1],
    ["a bucket's 403 for a bad signature", bucketError('SignatureDoesNotMatch'), 'denied', 1],
    ['401', status(401), 'denied', 1],
    ['403', status(403), 'denied', 1],
    ['a login page with 203', status(203), 'denied', 1],
    ['400', status(400), 'failed', 1],
    ['a part of the file', status(206), 'failed', 1],
    ['500', status(500), 'failed', 3],
    ['429', status(429), 'failed', 3],
    ['429 with a long wait', status(429, { 'retry-after': '3600' }), 'failed', 1],
    ['a cut-off body', cutOff, 'failed', 3],
    ['a reset', reset, 'unreachable', 3],
    ['cut-off gzip data', body(gzipSync('symbols').subarray(0, 14), { 'content-encoding': 'gzip' }), 'failed', 3],
    ['an unknown encoding', body('x', { 'content-encoding': 'zstd' }), 'failed', 1],
  ])('%s', async (_, handler, outcome, tries) => {
    const { url, requests } = await serve(handler);
    expect(await get(url)).toMatchObject({ outcome });
    expect(requests).toHaveLength(tries);
  });

  const stallWithoutLength: Handler = (request) => request.socket.write('HTTP/1.0 200 OK\r\n\r\nstart');
  test.each([
    ['before the answer', stall, 'unreachable'],
    ['in the body', stallInBody, 'failed'],
    ['in a body of no stated length', stallWithoutLength, 'failed'],
  ])('gives up on a stall %s', async (_, handler, outcome) => {
    expect(await get((await serve(handler)).url, { timeoutMs: 150 })).toMatchObject({ outcome });
  });

  test.each([status(503), cutOff, reset])('gets the whole file once a fault has passed (%#)', async (fault) => {
    const { url } = await serve(body('whole'), { '': atFirst(2, fault) });
    expect((await get(url)).text).toBe('whole');
  });

  test('does not ask again when the file cannot be written', async () => {
    const { url, requests } = await serve(body('x'));
    const result = await get(url, { path: join(tempFolder(), 'no', 'file') });
    expect(result).toEqual({ outcome: 'failed', why: 'the file could not be written (ENOENT)' });
    expect(requests).toHaveLength(1);
  });

  test('refuses a certificate that nobody vouches for', async () => {
    const { url } = await serveSecurely(body('x'));
    expect(await get(url)).toEqual({ outcome: 'unreachable', why: expect.stringContaining('NODE_EXTRA_CA_CERTS') });
  });
});

describe('sizes', () => {
  test.each([
    ['identity', (text: string) => text],
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
  ])('the limit applies to the decoded size of %s', async (encoding, encode) => {
    const text = 'x'.repeat(5000);
    const { url } = await serve(body(encode(text), { 'content-encoding': encoding }));
    expect(await get(url, { mostBytes: 5000 })).toEqual({ outcome: 'saved', bytes: 5000, text });
    expect(await get(url, { mostBytes: 4999 })).toEqual({ outcome: 'failed', why: expect.stringContaining('larger') });
  });
});

describe('redirects', () => {
  test('follows them within a server and to another', async () => {
    const other = await serve(body('moved'));
    const { url } = await serve(redirect(other.url), { '/a': redirect('b') });
    expect((await get(`${url}/a`)).text).toBe('moved');
  });

  test.each(['/loop', 'data:,text', 'http://'])('stops at one to %s', async (location) => {
    const { url, requests } = await serve(redirect(location));
    expect(await get(url)).toMatchObject({ outcome: 'failed' });
    expect(requests.length).toBeLessThan(12);
  });

  test('does not go where the caller forbids', async () => {
    const other = await serve(body('moved'));
    const { url } = await serve(redirect(other.url));
    expect(await get(url, { mayRedirectTo: () => false })).toMatchObject({ outcome: 'failed' });
    expect(other.requests).toEqual([]);
  });

  test('does not go from https down to http', async () => {
    const plain = await serve(body('moved'));
    const secure = await serveSecurely(redirect(plain.url));
    secure.trust();
    expect(await get(secure.url)).toEqual({ outcome: 'failed', why: expect.stringContaining('not secure') });
    expect(plain.requests).toEqual([]);
  });

  test('does not call a server unreachable for the silence of the one that it points to', async () => {
    const { url } = await serve(redirect((await serve(reset)).url));
    expect(await get(url)).toMatchObject({ outcome: 'failed' });
  });
});

describe('stopping', () => {
  test("an abort in the body rejects with the signal's reason and leaves no file", async () => {
    const { url } = await serve(stallInBody);
    const [folder, stop] = [tempFolder(), new AbortController()];
    const onProgress = () => stop.abort(new Error('enough'));
    await expect(get(url, { path: join(folder, 'file'), signal: stop.signal, onProgress })).rejects.toThrow('enough');
    expect(readdirSync(folder)).toEqual([]);
  });

  test('closing ends a download that still waits', async () => {
    const { hold, reached } = gate();
    const { url } = await serve(body('late'), { '': hold });
    const downloader = new HttpDownloader({ environment: {} });
    const { signal } = new AbortController();
    const download = downloader.download({ url: new URL(url), path: join(tempFolder(), 'f'), mostBytes: 9, signal });
    await reached;
    downloader.close();
    await expect(download).rejects.toMatchObject({ name: 'AbortError' });
  });
});

import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { assert, describe, expect, it } from 'vitest';
import type { SourceLibraryOptions } from '../../src/sources/source-library';
import { TrustedHosts } from '../../src/sources/trusted-hosts';
import type { SourceFile } from '../../src/symbols/module-symbols';
import { body, cutOff, gate, loginPage, redirect, serve, status, type Handler } from '../support/http-server';
import { tempFolder } from '../support/temp';
import { built, indexedPdb, setUp } from './set-up';

const TEXT = 'int tick();\n';
const TICK = built('C:\\build\\app\\game\\tick.cpp', TEXT);
const UNCHECKED = { ...TICK, checksum: undefined };

async function withServer(handler: Handler, files = {}, options: Partial<SourceLibraryOptions> = {}) {
  const server = await serve(handler);
  const { host } = new URL(server.url);
  const symbols = indexedPdb(server.url);
  const parts = setUp(files, { trustedHosts: [host], ...options });
  const resolve = (file: SourceFile) => parts.library.resolve(file, symbols);
  const download = async (file: SourceFile, signal = new AbortController().signal) => {
    const source = await resolve(file);
    assert(source.kind === 'remote');
    return parts.library.download(source, signal);
  };
  return { ...parts, server, host, symbols, resolve, download };
}

describe('downloads', () => {
  it.each([
    ['C:\\BUILD\\app\\game\\a b.cpp', '/app/game/a%20b.cpp', TEXT],
    ['C:\\build\\app\\vendor\\a&b.cpp', '/vendor?path=/a%26b.cpp&raw', TEXT],
    ['d:/lib/PLAIN.cpp', '/C%23/plain.cpp', TEXT],
    ['D:\\lib\\gitiles.cpp', '/+/1/gitiles.cpp?format=TEXT', btoa(TEXT)],
  ])('fetches %s from %s', async (path, url, answer) => {
    const { download, server } = await withServer(body(answer));
    expect(await download(built(path, TEXT))).toEqual({ kind: 'text', text: TEXT, verified: true });
    expect(server.requests.map((request) => request.url)).toEqual([url]);
  });

  it.each([
    ['UTF-8 with a mark', Buffer.from('\ufeffé')],
    ['UTF-16', Buffer.from('\ufeffé', 'utf16le')],
    ['big-endian UTF-16', Buffer.from('\ufeffé', 'utf16le').swap16()],
    ['Latin-1', Buffer.from('é', 'latin1')],
  ])('decodes %s', async (_, bytes) => {
    const { download } = await withServer(body(bytes));
    expect(await download(UNCHECKED)).toEqual({ kind: 'text', text: 'é', verified: false });
  });

  it('keeps a file under a name of its own, for later sessions too, until it is damaged', async () => {
    const { download, resolve, cachePath, symbols, host } = await withServer(body(TEXT));
    const file = built('C:\\build\\app\\..\\..\\..\\..\\tick.cpp', TEXT);
    await download(file);
    const names = readdirSync(join(cachePath, 'src'));
    expect(names).toEqual([expect.stringMatching(/^[\da-f]{64}$/)]);
    const copy = { kind: 'copy', origin: `downloaded from ${host}`, text: TEXT, verified: true };
    const later = () => setUp({}, { cachePath }).library.resolve(file, symbols);
    expect([await resolve(file), await later()]).toEqual([copy, copy]);
    writeFileSync(join(cachePath, 'src', names[0]!), 'damaged');
    expect(await later()).toMatchObject({ kind: 'missing' });
  });

  it('shows the file although the cache cannot be written', async () => {
    const cachePath = join(tempFolder({ file: '' }), 'file');
    const { download, warnings } = await withServer(body(TEXT), {}, { cachePath });
    expect(await download(TICK)).toMatchObject({ text: TEXT });
    expect(warnings).toEqual([expect.stringContaining('cachePath')]);
  });

  it.each([
    ['404', status(404), TICK, /does not have it/],
    ['500', status(500), TICK, /500/],
    ['a cut-off body', cutOff, UNCHECKED, /./],
    ['another revision', body('other'), TICK, /not the one that was built/],
    ['a login page', loginPage, TICK, /web page/],
    ['a login page where there is no checksum', loginPage, UNCHECKED, /web page/],
  ])('shows and keeps nothing after %s', async (_, handler, file, why) => {
    const { download, cachePath } = await withServer(handler);
    expect(await download(file)).toEqual({ kind: 'failed', why: expect.stringMatching(why) as string });
    expect(existsSync(cachePath)).toBe(false);
  });

  it('names the server that wants a password, and can try again', async () => {
    const { download, server } = await withServer(body(TEXT));
    server.faults[''] = status(401);
    expect(await download(TICK)).toMatchObject({ kind: 'failed', deniedOrigin: server.url });
    delete server.faults[''];
    expect(await download(TICK)).toMatchObject({ text: TEXT });
  });

  it('falls back to the changed file on disk', async () => {
    const { download, resolve } = await withServer(status(404), { 'game/tick.cpp': 'new' });
    await download(TICK);
    expect(await resolve(TICK)).toMatchObject({ kind: 'local', verdict: 'different' });
  });

  it('prefers a local file where there is no checksum', async () => {
    const { resolve } = await withServer(body(TEXT), { 'game/tick.cpp': 'new' });
    expect(await resolve(UNCHECKED)).toMatchObject({ kind: 'local', verdict: 'unchecked' });
  });

  it('can be cancelled', async () => {
    const { download, server } = await withServer(body(TEXT));
    const { hold, reached } = gate();
    server.faults[''] = hold;
    const stop = new AbortController();
    void reached.then(() => stop.abort(new Error('cancelled')));
    await expect(download(TICK, stop.signal)).rejects.toThrow('cancelled');
  });
});

describe('consent', () => {
  it('sends nothing until the host is trusted', async () => {
    const files = { 'game/tick.cpp': 'new' };
    const { library, resolve, download, server, host } = await withServer(body(TEXT), files, { trustedHosts: [] });
    const url = `${server.url}/app/game/tick.cpp`;
    expect(await resolve(TICK)).toMatchObject({ verdict: 'different', untrusted: { host, url } });
    const source = { kind: 'remote', url: new URL(url), host, encoding: 'plain', file: TICK } as const;
    expect(await library.download(source, new AbortController().signal)).toMatchObject({ kind: 'failed' });
    expect(server.requests).toEqual([]);
    library.trust(host);
    expect(await download(TICK)).toMatchObject({ text: TEXT });
  });

  it('follows a redirect only to a trusted host', async () => {
    const other = await serve(body(TEXT));
    const { library, download } = await withServer(redirect(`${other.url}/tick.cpp`));
    expect(await download(TICK)).toMatchObject({ why: expect.stringContaining(other.url) as string });
    expect(other.requests).toEqual([]);
    library.trust(new URL(other.url).host);
    expect(await download(TICK)).toMatchObject({ text: TEXT });
  });

  it.each([
    ['D:\\lib\\depot.cpp', 'never run: p4.exe print -o %targ%\\depot\\lib\\depot.cpp //depot/lib/depot.cpp'],
    ['D:\\lib\\share.cpp', '\\\\farm\\sources\\share.cpp, but only http and https'],
  ])('only tells of where %s is', async (path, reason) => {
    expect(await setUp().library.resolve(built(path, TEXT), indexedPdb())).toEqual({
      kind: 'missing',
      reasons: [expect.stringContaining(reason)],
    });
  });

  it.each([
    ['hg:hg.example.org/central:dom/a b.cpp:12ab', 'https://hg.example.org/central/raw-file/12ab/dom/a%20b.cpp'],
    ['git:github.com/o/r:src/$1.rs:12ab', 'https://raw.githubusercontent.com/o/r/12ab/src/%241.rs'],
    ['git:x.googlesource.com/r:a.cc:12ab', 'https://x.googlesource.com/r/+/12ab/a.cc'],
    ['hg:*.org/central:a.cpp:12ab', undefined],
  ])('offers for the .sym path %s the address %s', async (path, url) => {
    const { untrusted } = await setUp().library.resolve({ path, checksum: undefined }, undefined);
    expect(untrusted?.url).toBe(url);
  });

  it.each([
    ['Example.com', 'https://example.COM:443/a', true],
    ['https://example.com/', 'https://example.com/a', true],
    ['example.com:443', 'https://example.com/a', true],
    ['[::1]:81', 'http://[::1]:81/a', true],
    ['bücher.example', 'https://BÜCHER.example/a', true],
    ['*.example.com', 'https://a.b.example.com/a', true],
    ['*.example.com', 'https://example.com/a', false],
    ['*.example.com', 'https://notexample.com/a', false],
    ['example.com', 'https://a.example.com/a', false],
    ['example.com', 'https://example.com:8443/a', false],
    ['example.com', 'https://example.com@other.example/a', false],
    ['example.com', 'ftp://example.com/a', false],
    ['.example.com', 'https://a.example.com/a', false],
    ['*', 'https://example.com/a', false],
  ])('with %s trusted, allows %s: %s', (host, url, allowed) => {
    expect(new TrustedHosts([host], () => undefined).allows(new URL(url))).toBe(allowed);
  });
});

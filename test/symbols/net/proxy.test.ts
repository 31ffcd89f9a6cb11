import type { IncomingMessage } from 'node:http';
import { connect, type Socket } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { routeTo } from '../../../src/symbols/net/proxy';
import { body, serve, status } from '../../support/http-server';
import { basic, get, serveSecurely } from './support';

/** The options that send https through a proxy on loopback. */
async function throughTunnel(onConnect: (socket: Socket, request: IncomingMessage) => void) {
  const { url, server } = await serve(status(400));
  server.on('connect', (request, socket: Socket) => {
    onTestFinished(() => void socket.destroy());
    onConnect(
      socket.on('error', () => undefined),
      request,
    );
  });
  return { environment: { HTTPS_PROXY: url } };
}

test("asks the proxy for an http URL, with the proxy's own password", async () => {
  const [server, proxy] = [await serve(body('direct')), await serve(body('proxied'))];
  const environment = { http_proxy: proxy.url.replace('http://', 'me:pw@') };
  expect((await get(`${server.url}/a.pdb`, { environment })).text).toBe('proxied');
  expect(proxy.requests).toMatchObject([
    { url: `${server.url}/a.pdb`, headers: { 'proxy-authorization': basic('me:pw') } },
  ]);
  expect((await get(server.url, { environment: { ...environment, NO_PROXY: '127.0.0.1' } })).text).toBe('direct');
});

test("tunnels https, and keeps the server's secret from the proxy", async () => {
  const server = await serveSecurely((request, response) => response.end(request.headers.authorization));
  server.trust();
  const seen: unknown[] = [];
  const { environment } = await throughTunnel((socket, request) => {
    seen.push(request.url, request.headers.authorization);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(connect(server.port, '127.0.0.1').on('error', () => undefined)).pipe(socket);
  });
  const result = await get(server.url, { environment: { ...environment, DUMPDBG_CREDENTIALS: `${server.url}=abc` } });
  expect(result.text).toBe('Bearer abc');
  expect(seen).toEqual([`127.0.0.1:${server.port}`, undefined]);
});

test.each([403, 404, 407])("a proxy's %i is not taken for the server's answer", async (code) => {
  const options = await throughTunnel((socket) => socket.end(`HTTP/1.1 ${code} No\r\n\r\n`));
  const result = await get((await serveSecurely(body('x'))).url, options);
  expect(result).toEqual({ outcome: 'unreachable', why: expect.stringContaining(`the proxy answered ${code}`) });
});

test('gives up on a proxy that never answers', async () => {
  const options = await throughTunnel(() => undefined);
  const result = await get((await serveSecurely(body('x'))).url, { ...options, timeoutMs: 50 });
  expect(result).toEqual({ outcome: 'unreachable', why: expect.stringContaining('did not answer in time') });
});

test.each([
  [{ HTTP_PROXY: 'p.test' }, 'direct'],
  [{ https_proxy: '', ALL_PROXY: 'p.test:3128' }, 'proxy'],
  [{ all_proxy: 'socks5://p.test' }, 'unusable'],
])('%j makes the route to an https server %s', (environment, kind) => {
  expect(routeTo(new URL('https://a.test'), environment).kind).toBe(kind);
});

test.each([
  ['*', 'a.test', 'direct'],
  ['x.test, A.test', 'sub.a.test', 'direct'],
  ['.a.test', 'a.test', 'direct'],
  ['*.a.test', 'sub.a.test', 'direct'],
  ['a.test', 'data.test', 'proxy'],
  ['a.test:443', 'a.test', 'direct'],
  ['a.test:8443', 'a.test', 'proxy'],
  ['192.0.2.0/24', '192.0.2.7', 'direct'],
  ['192.0.2.0/30', '192.0.2.7', 'proxy'],
  ['::1', '[::1]', 'direct'],
])('NO_PROXY=%s makes the route to %s %s', (exceptions, host, kind) => {
  expect(routeTo(new URL(`https://${host}`), { HTTPS_PROXY: 'p.test', NO_PROXY: exceptions }).kind).toBe(kind);
});

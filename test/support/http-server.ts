import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

export type Handler = (request: IncomingMessage, response: ServerResponse) => void;

/** Stands in for the usual answer to a path. `usual` gives that answer after all. */
export type Fault = (request: IncomingMessage, response: ServerResponse, usual: () => void) => void;

export interface SeenRequest {
  /** Decoded, and without the query. */
  readonly path: string;
  /** As it was sent. */
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
}

/**
 * A real server on loopback, closed when the test ends; `url` has no final slash. A fault applies to each path that
 * ends with its key, so `''` is every path. `faults` may be changed while the server runs.
 */
export async function serve(handlerOrFolder: Handler | string, faults: Record<string, Fault> = {}) {
  const handler = typeof handlerOrFolder === 'string' ? folder(handlerOrFolder) : handlerOrFolder;
  const requests: SeenRequest[] = [];
  const server = createServer((request, response) => {
    const path = pathOf(request);
    requests.push({ path, url: request.url ?? '', headers: request.headers });
    const fault = Object.entries(faults).find(([ending]) => path.endsWith(ending))?.[1];
    if (fault) fault(request, response, () => handler(request, response));
    else handler(request, response);
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const close = () =>
    new Promise<void>((resolve) => {
      server.close(() => resolve());
      server.closeAllConnections();
    });
  onTestFinished(close);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests, faults, server, close };
}

function pathOf(request: IncomingMessage) {
  return decodeURIComponent(new URL(request.url ?? '', 'http://127.0.0.1').pathname);
}

/** Minds letter case even on a disk that does not. */
function folder(root: string): Handler {
  return (request, response) => {
    let path = root;
    for (const name of pathOf(request).split('/').filter(Boolean)) {
      if (!statSync(path).isDirectory() || !readdirSync(path).includes(name)) return status(404)(request, response);
      path = join(path, name);
    }
    (statSync(path).isFile() ? body(readFileSync(path)) : status(404))(request, response);
  };
}

export function body(content: string | Uint8Array, headers: Record<string, string> = {}): Handler {
  const usual = { 'content-type': 'application/octet-stream', 'content-length': Buffer.byteLength(content) };
  return (_, response) => response.writeHead(200, { ...usual, ...headers }).end(content);
}

export function status(code: number, headers: Record<string, string> = {}): Handler {
  return (_, response) => response.writeHead(code, headers).end();
}

export function redirect(location: string): Handler {
  return status(302, { location });
}

/** Never answers. */
export const stall: Handler = () => undefined;

export const stallInBody: Handler = (_, response) => {
  response.writeHead(200, { 'content-length': 1000 }).write('Microsoft C/C++');
};

export const cutOff: Handler = (_, response) => {
  response.writeHead(200, { 'content-length': 1000 }).write('Microsoft C/C++', () => response.destroy());
};

export const loginPage = body('<!DOCTYPE html>\n<html><title>Sign in</title><form></form></html>', {
  'content-type': 'text/html; charset=utf-8',
});

/** Answers 401 unless the Authorization header is exactly `authorization`. */
export function needs(authorization: string): Fault {
  const refuse = status(401, { 'www-authenticate': `${authorization.split(' ')[0]} realm="symbols"` });
  return (request, response, usual) =>
    request.headers.authorization === authorization ? usual() : refuse(request, response);
}

/** `fault` for the first `count` requests, then the usual answer. */
export function atFirst(count: number, fault: Fault): Fault {
  let seen = 0;
  return (request, response, usual) => (seen++ < count ? fault(request, response, usual) : usual());
}

/** `hold` is a fault that keeps each answer back until `release()`; `reached` resolves at the first request. */
export function gate() {
  let release!: () => void;
  let arrive!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  const reached = new Promise<void>((resolve) => (arrive = resolve));
  const hold: Fault = (_request, _response, usual) => {
    arrive();
    void released.then(usual);
  };
  return { hold, reached, release };
}

import { generateKeyPairSync, sign } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import tls from 'node:tls';
import { expect, onTestFinished, vi } from 'vitest';
import type { DownloadRequest } from '../../../src/symbols/net/downloader';
import { HttpDownloader, type HttpOptions } from '../../../src/symbols/net/http-downloader';
import type { Handler } from '../../support/http-server';
import { tempFolder } from '../../support/temp';

/** The outcome, with the file's text. Checks that a file is left exactly when it was saved. */
export async function get(url: string, options: HttpOptions & Partial<DownloadRequest> = {}) {
  const downloader = new HttpDownloader({ environment: {}, retryDelayMs: 1, ...options });
  onTestFinished(() => downloader.close());
  const path = options.path ?? join(tempFolder(), 'file');
  const { signal } = new AbortController();
  const result = await downloader.download({ url: new URL(url), path, mostBytes: 1e6, signal, ...options });
  expect(existsSync(path)).toBe(result.outcome === 'saved');
  return { ...result, text: result.outcome === 'saved' ? readFileSync(path, 'utf8') : undefined };
}

export const basic = (pair: string) => `Basic ${btoa(pair)}`;

function der(tag: number, ...parts: (Buffer | string)[]) {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([tag, ...(content.length < 128 ? [] : [0x81]), content.length]), content]);
}

/** A new self-signed X.509 certificate for 127.0.0.1, so that no key is kept in the repository. */
function selfSigned() {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519');
  const hex = (digits: string) => Buffer.from(digits, 'hex');
  const ed25519 = der(0x30, der(6, hex('2b6570')));
  const name = der(0x30, der(0x31, der(0x30, der(6, hex('550403')), der(12, 'test'))));
  const validity = der(0x30, der(0x17, '200101000000Z'), der(0x18, '99991231235959Z'));
  const address = der(0x30, der(6, hex('551d11')), der(4, der(0x30, der(0x87, hex('7f000001')))));
  const fields = [ed25519, name, validity, name, publicKey.export({ type: 'spki', format: 'der' })];
  const signed = der(0x30, der(0xa0, der(2, '\x02')), der(2, '\x01'), ...fields, der(0xa3, der(0x30, address)));
  const certificate = der(0x30, signed, ed25519, der(3, '\0', sign(null, signed, privateKey)));
  return {
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    cert: `-----BEGIN CERTIFICATE-----\n${certificate.toString('base64')}\n-----END CERTIFICATE-----\n`,
  };
}

/** An https server on loopback. Its certificate is accepted once `trust` is called. */
export async function serveSecurely(handler: Handler) {
  const identity = selfSigned();
  const server = createServer(identity, handler);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address() as AddressInfo;
  const trust = () => {
    const create = tls.createSecureContext;
    const spy = vi.spyOn(tls, 'createSecureContext').mockImplementation((it) => create({ ...it, ca: identity.cert }));
    onTestFinished(() => spy.mockRestore());
  };
  return { url: `https://127.0.0.1:${port}`, port, trust };
}

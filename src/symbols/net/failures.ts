import type { IncomingMessage } from 'node:http';
import { systemCodeOf } from '../../base/errors';
import type { Download } from './downloader';

/** How one try ended. `retryAfterMs` is there if another may end better, and is the least that the server asks. */
export type Try = Download & { readonly retryAfterMs?: number };

const NETWORK_ERRORS = new Map<string, { readonly why: string; readonly retryAfterMs?: number }>([
  ['ENOTFOUND', { why: 'has no known address' }],
  ['EAI_AGAIN', { why: 'could not be looked up', retryAfterMs: 0 }],
  ['ECONNREFUSED', { why: 'refused the connection' }],
  ['EHOSTUNREACH', { why: 'cannot be reached' }],
  ['ENETUNREACH', { why: 'cannot be reached' }],
  ['ETIMEDOUT', { why: 'did not answer in time', retryAfterMs: 0 }],
  ['ECONNRESET', { why: 'closed the connection', retryAfterMs: 0 }],
  ['EPIPE', { why: 'closed the connection', retryAfterMs: 0 }],
]);

/** A request that got no answer from `peer`. Only the error's code is shown: its message may quote a URL. */
export function noAnswer(peer: string, code = 'no answer'): Try {
  if (/CERT|UNABLE_TO_VERIFY/.test(code)) {
    const remedy = "if it is your company's own, name its authority's file in NODE_EXTRA_CA_CERTS";
    return { outcome: 'unreachable', why: `the certificate of ${peer} is not trusted (${code}); ${remedy}` };
  }
  const known = NETWORK_ERRORS.get(code) ?? { why: `could not be asked (${code})` };
  return { ...known, outcome: 'unreachable', why: `${peer} ${known.why}` };
}

/** A proxy's answer to CONNECT, which must not pass for the server's own. */
export class TunnelRefused extends Error {
  constructor(readonly statusCode: number) {
    super(`the proxy answered ${statusCode}`);
  }
}

export function proxyRefusal(statusCode: number): Try {
  const advice = ': it needs a valid user and password, written in its variable as http://user:password@host:port';
  const why = `the proxy answered ${statusCode}${statusCode === 407 ? advice : ''}`;
  return { outcome: 'unreachable', why, ...(statusCode >= 500 && { retryAfterMs: 0 }) };
}

export function brokenBody(error: unknown): Try {
  const isOfDisk = error instanceof Error && 'syscall' in error && error.syscall !== 'read';
  if (isOfDisk) return { outcome: 'failed', why: `the file could not be written (${systemCodeOf(error)})` };
  return { outcome: 'failed', why: 'the download was cut off or damaged', retryAfterMs: 0 };
}

/** An answer that is neither the file nor a redirect. `page` is the start of its body. */
export function refusal(url: URL, response: IncomingMessage, page: string, sent: string | undefined): Try {
  const { statusCode = 0, headers } = response;
  const why = `the server answered ${statusCode}`;
  if (statusCode === 404 || statusCode === 410) return { outcome: 'missing' };
  if (statusCode === 403 && hidesMissingFiles(response, page)) return { outcome: 'missing' };
  // Azure DevOps sends its login page with 203.
  if (statusCode === 401 || statusCode === 403 || statusCode === 203) {
    const cause = sent === undefined ? 'it may need a token or password' : 'it refused the token or password';
    return { outcome: 'denied', origin: url.origin, why: `${why}: ${cause}` };
  }
  if (statusCode === 407) return proxyRefusal(statusCode);
  if (statusCode < 500 && statusCode !== 408 && statusCode !== 429) return { outcome: 'failed', why };
  const asked = headers['retry-after'] ?? '';
  const waitMs = /^\d+$/.test(asked) ? Number(asked) * 1000 : Date.parse(asked) - Date.now();
  return { outcome: 'failed', why, retryAfterMs: waitMs > 0 ? waitMs : 0 };
}

/** To those who may not list a bucket, S3 and its like say AccessDenied for a file that is not there. */
function hidesMissingFiles({ headers }: IncomingMessage, page: string): boolean {
  if (headers['www-authenticate'] !== undefined) return false;
  const code = /<Code>(\w+)<\/Code>/.exec(page)?.[1];
  return code === undefined ? headers.server === 'AmazonS3' : code === 'AccessDenied' && !/expired/i.test(page);
}

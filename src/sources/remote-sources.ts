import { createHash, randomUUID } from 'node:crypto';
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { systemCodeOf, type Warn } from '../base/errors';
import { decodeTextFile } from '../formats/text-file';
import type { Downloader } from '../symbols/net/downloader';
import { contentOf, fitsChecksum, LARGEST_SOURCE_BYTES } from './checksum';
import type { RemoteSource } from './origins';
import type { TrustedHosts } from './trusted-hosts';

interface Failure {
  readonly kind: 'failed';
  /** A clause, such as "the server does not have it". */
  readonly why: string;
  /** The server that wants a token or password. */
  readonly deniedOrigin?: string;
}

export type SourceDownload = { readonly kind: 'text'; readonly text: string; readonly verified: boolean } | Failure;

interface RemoteOptions {
  readonly cachePath: string;
  readonly downloader: Downloader;
  readonly warn: Warn;
}

const WEB_PAGE = /^\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+html|!--|html|head|body|script|meta|form)/i;
const WEB_PAGE_NAME = /\.(?:\w*html?|aspx|razor)(?::\w*)?$/i;
const BASE64 = /^[\w+/=\s]*$/;

/** Downloads sources from trusted hosts, and keeps those that pass the checks. */
export class RemoteSources {
  constructor(
    private readonly options: RemoteOptions,
    private readonly hosts: TrustedHosts,
  ) {}

  cached(source: RemoteSource): Buffer | undefined {
    const content = contentOf(this.cacheFileOf(source));
    return content && fitsChecksum(content, source.file.checksum) ? content : undefined;
  }

  async download(source: RemoteSource, signal: AbortSignal): Promise<SourceDownload> {
    if (!this.hosts.allows(source.url)) return failure(`${source.url.host} is not in \`trustedHosts\``);
    const content = this.cached(source) ?? (await this.fetch(source, signal));
    if (!Buffer.isBuffer(content)) return content;
    return { kind: 'text', text: decodeTextFile(content), verified: source.file.checksum !== undefined };
  }

  private async fetch(source: RemoteSource, signal: AbortSignal): Promise<Buffer | Failure> {
    const body = await this.request(source.url, signal);
    const content = Buffer.isBuffer(body) ? checked(body, source) : body;
    if (Buffer.isBuffer(content)) await this.keep(content, this.cacheFileOf(source));
    return content;
  }

  private async request(url: URL, signal: AbortSignal): Promise<Buffer | Failure> {
    const folder = await mkdtemp(join(tmpdir(), 'dumpdbg-source-'));
    const path = join(folder, 'body');
    const mayRedirectTo = (next: URL): boolean => this.hosts.allows(next);
    try {
      const request = { url, path, mostBytes: LARGEST_SOURCE_BYTES, signal, mayRedirectTo };
      const result = await this.options.downloader.download(request);
      if (result.outcome === 'saved') return await readFile(path);
      if (result.outcome === 'missing') return failure('the server does not have it, or shows it only after a login');
      return result.outcome === 'denied'
        ? { ...failure(result.why), deniedOrigin: result.origin }
        : failure(result.why);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  /** Another process may read the cache at any moment, so a file appears there whole. */
  private async keep(content: Buffer, path: string): Promise<void> {
    const partial = `${path}.${randomUUID()}.tmp`;
    try {
      await mkdir(dirname(path), { recursive: true });
      await writeFile(partial, content)
        .then(() => rename(partial, path))
        .finally(() => rm(partial, { force: true }));
    } catch (error) {
      const code = systemCodeOf(error);
      if (code === undefined) throw error;
      this.options.warn(`A source file could not be kept in ${dirname(path)} (${code}). Check \`cachePath\`.`);
    }
  }

  /** No part of the name is the PDB's choice. */
  private cacheFileOf({ url, encoding, file }: RemoteSource): string {
    const key = `${encoding} ${file.checksum?.digest.toString('hex') ?? ''} ${url.href}`;
    return join(this.options.cachePath, 'src', createHash('sha256').update(key).digest('hex'));
  }
}

function checked(body: Buffer, { encoding, file }: RemoteSource): Buffer | Failure {
  const text = decodeTextFile(body);
  const content = encoding === 'base64' ? Buffer.from(text, 'base64') : body;
  if (file.checksum && fitsChecksum(content, file.checksum)) return content;
  if (WEB_PAGE.test(text) && !WEB_PAGE_NAME.test(file.path)) {
    return failure('the server sent a web page, perhaps to log in, and not the file');
  }
  if (file.checksum) return failure('the server sent a file that is not the one that was built');
  return encoding === 'base64' && !BASE64.test(text) ? failure('the server did not answer in base64') : content;
}

function failure(why: string): Failure {
  return { kind: 'failed', why };
}

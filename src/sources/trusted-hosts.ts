import { domainToASCII } from 'node:url';
import type { Warn } from '../base/errors';

interface HostPattern {
  /** With a leading dot, any host below that domain. */
  readonly name: string;
  readonly port: number | undefined;
}

/** A host with an optional port. People paste whole origins too. */
const PATTERN = /^(?:https?:\/\/)?(\*\.)?(\[[\da-f:.]+\]|[^\s*/\\:@?#]+)(?::(\d+))?\/?$/i;

/** The hosts that the user allows a symbol file to send us to. */
export class TrustedHosts {
  private readonly patterns: HostPattern[] = [];

  constructor(
    hosts: readonly string[],
    private readonly warn: Warn,
  ) {
    for (const host of hosts) this.add(host);
  }

  add(host: string): void {
    const [, wildcard, spelt = '', port] = PATTERN.exec(host.trim()) ?? [];
    const name = domainToASCII(spelt);
    if (name === '' || name.startsWith('.')) {
      this.warn('An entry of `trustedHosts` was left out. Write each as HOST, HOST:PORT or *.DOMAIN.');
      return;
    }
    this.patterns.push({ name: wildcard ? `.${name}` : name, port: port === undefined ? undefined : Number(port) });
  }

  allows(url: URL): boolean {
    if (!isWebUrl(url)) return false;
    const usedPort = Number(url.port || (url.protocol === 'https:' ? 443 : 80));
    return this.patterns.some(
      ({ name, port }) =>
        (name.startsWith('.') ? url.hostname.endsWith(name) : url.hostname === name) &&
        (port === undefined ? url.port === '' : port === usedPort),
    );
  }
}

/** A host with `*` in it is none: consent to it would be read as a pattern. */
export function isWebUrl({ protocol, hostname }: URL): boolean {
  return (protocol === 'https:' || protocol === 'http:') && !hostname.includes('*');
}

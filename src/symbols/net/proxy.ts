import type { Agent } from 'node:http';
import { webUrl } from './credentials';
import { nodeNetwork } from './node-network';

export type Route =
  | { readonly kind: 'direct' }
  | { readonly kind: 'proxy'; readonly proxy: URL }
  | { readonly kind: 'unusable'; readonly variable: string };

/** Chooses as curl does: the scheme's own variable before ALL_PROXY, and lower case before upper. */
export function routeTo(url: URL, environment: NodeJS.ProcessEnv): Route {
  const firstSet = (...names: string[]): string | undefined =>
    names.flatMap((name) => [name, name.toUpperCase()]).find((name) => environment[name]?.trim());
  const valueOf = (name: string | undefined): string => (name && environment[name]?.trim()) ?? '';

  const variable = firstSet(`${url.protocol.slice(0, -1)}_proxy`, 'all_proxy');
  const exceptions = valueOf(firstSet('no_proxy')).toLowerCase();
  if (variable === undefined || exceptions.split(/[\s,;]+/).some((entry) => covers(entry, url))) {
    return { kind: 'direct' };
  }
  const value = valueOf(variable);
  const proxy = webUrl(value.includes('://') ? value : `http://${value}`);
  return proxy ? { kind: 'proxy', proxy } : { kind: 'unusable', variable };
}

/** Without the brackets of an IPv6 address. */
export function bareHost(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '');
}

function covers(entry: string, url: URL): boolean {
  const host = bareHost(url);
  if (entry === '*' || entry === host) return true;
  const [, network, bits] = /^(.+)\/(\d{1,3})$/.exec(entry) ?? [];
  if (network !== undefined) return isInSubnet(host, network, Number(bits));
  const [, domain, port] = /^\*?\.?(.+?)(?::(\d+))?$/.exec(entry) ?? [];
  if (domain === undefined) return false;
  if (port !== undefined && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  return `.${url.hostname}`.endsWith(`.${domain}`);
}

function isInSubnet(host: string, network: string, bits: number): boolean {
  const { BlockList, isIP } = nodeNetwork.net();
  const version = isIP(network);
  if (version === 0 || version !== isIP(host) || bits > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const subnet = new BlockList();
  subnet.addSubnet(network, bits, family);
  return subnet.check(host, family);
}

/** An agent for one request. Only its own signal can end a wait for the proxy: the request has no socket yet. */
export function agentThrough(proxy: URL, url: URL, signal: AbortSignal): Agent {
  if (url.protocol === 'https:') {
    const { HttpsProxyAgent } = require('https-proxy-agent') as typeof import('https-proxy-agent');
    return new HttpsProxyAgent<string>(proxy, { signal });
  }
  const { HttpProxyAgent } = require('http-proxy-agent') as typeof import('http-proxy-agent');
  return new HttpProxyAgent<string>(proxy, { signal });
}

/** Entries of the form `https://host=TOKEN` or `https://host=user:password`, with white space between them. */
export const CREDENTIALS_VARIABLE = 'DUMPDBG_CREDENTIALS';

export interface Credential {
  readonly origin: string;
  /** A token, or `user:password`. */
  readonly secret: string;
}

export function formatCredentials(entries: readonly Credential[]): string {
  return entries.map(({ origin, secret }) => `${origin}=${secret.replace(/[\s%]/g, encodeURIComponent)}`).join(' ');
}

/** The last entry for an origin wins. One that cannot be read is left out unquoted, since it may be a secret. */
export function parseCredentials(text: string | undefined): Credential[] {
  const secrets = new Map<string, string>();
  for (const entry of (text ?? '').split(/\s+/)) {
    const [, server, secret] = /^([^=]+)=(.+)$/.exec(entry) ?? [];
    if (server === undefined || secret === undefined) continue;
    const url = webUrl(server.includes('://') ? server : `https://${server}`);
    if (url) secrets.set(url.origin, unescaped(secret));
  }
  return [...secrets].map(([origin, secret]) => ({ origin, secret }));
}

/** The `user:password` that is written in `url` itself. */
export function secretIn({ username, password }: URL): string | undefined {
  return username === '' && password === '' ? undefined : `${unescaped(username)}:${unescaped(password)}`;
}

/**
 * The Authorization headers that `secret` may stand for, the likeliest first. Azure DevOps takes a personal access
 * token as a Basic password, and may answer another form with a login page rather than a refusal.
 */
export function authorizationsFor({ origin, secret }: Credential): string[] {
  const basic = (pair: string): string => `Basic ${Buffer.from(pair).toString('base64')}`;
  if (secret.includes(':')) return [basic(secret)];
  if (/[^!-~]/.test(secret)) return [basic(`:${secret}`)];
  const forms = [`Bearer ${secret}`, basic(`:${secret}`)];
  const isAzureDevOps = /[/.](dev\.azure|visualstudio)\.com$/.test(origin);
  const isWebToken = secret.split('.').length === 3;
  return isAzureDevOps && !isWebToken ? forms.reverse() : forms;
}

/** For showing. A query goes too, since signed URLs carry their secret there. */
export function withoutSecrets(url: string | URL): string {
  if (typeof url !== 'string') return `${url.protocol}//${url.host}${url.pathname}`;
  // Text that is no valid URL may have any character in its password.
  const userInfo = URL.canParse(url) ? /(?<=^[^/]*\/\/)[^/?#]*@/ : /(?<=^[^/]*\/\/).*@/s;
  return url.replace(userInfo, '').replace(/[?#].*/s, '');
}

/** `text` as an http or https URL, if it is one. */
export function webUrl(text: string, base?: URL): URL | undefined {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  return url?.protocol === 'http:' || url?.protocol === 'https:' ? url : undefined;
}

function unescaped(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

import { webUrl } from '../../symbols/net/credentials';

/** Why `typed` cannot be a server's entry in a symbol path, if it cannot. */
export function serverProblem(typed: string): string | undefined {
  const url = webUrl(typed.trim());
  if (!url) return 'Type a URL that starts with https:// or http://.';
  if (url.username !== '' || url.password !== '') {
    return 'Leave out the user name and password. You are asked to sign in when the server needs it.';
  }
  return /[;*]/.test(typed) ? 'Type one URL, without ; or *.' : undefined;
}

/** The origins of the servers in a symbol path. */
export function originsIn(searchPath: string): string[] {
  return [...new Set(searchPath.split(/[;*]/).flatMap((part) => webUrl(part.trim())?.origin ?? []))];
}

export function withEntry(searchPath: unknown, entry: string): string {
  const entries = typeof searchPath === 'string' ? searchPath.split(';').filter((each) => each.trim() !== '') : [];
  return [...new Set([...entries, entry])].join(';');
}

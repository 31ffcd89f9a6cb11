import * as vscode from 'vscode';
import { type Credential, formatCredentials, parseCredentials } from '../../symbols/net/credentials';
import type { DumpSessions } from '../dump-sessions';
import { inert } from '../inert-text';
import { readSetting } from '../user-settings';
import { originsIn, serverProblem } from './server-address';

const SECRET_KEY = 'symbolServers';
const ANOTHER_SERVER = 'Another server…';

function ask(title: string, options: vscode.InputBoxOptions): Thenable<string | undefined> {
  // The user will go elsewhere to copy a token.
  const validateInput = (typed: string): string | undefined =>
    typed.trim() === '' ? 'This cannot be empty.' : undefined;
  return vscode.window.showInputBox({ title, ignoreFocusOut: true, validateInput, ...options });
}

async function askForSecret(origin: string): Promise<string | undefined> {
  const title = `Sign In to ${inert(origin)}`;
  const prompt = origin.startsWith('http:')
    ? 'This server does not use HTTPS, so this is sent unencrypted.'
    : "It is kept in VS Code's secret storage, and sent only to this server.";
  const [token, password] = ['Access token', 'User name and password'];
  const kind = await vscode.window.showQuickPick([token, password], { title, ignoreFocusOut: true });
  if (kind === undefined) return undefined;
  if (kind === token) return (await ask(title, { placeHolder: token, prompt, password: true }))?.trim();
  const user = await ask(title, { placeHolder: 'User name' });
  const secret = user && (await ask(title, { placeHolder: 'Password', prompt, password: true }));
  return secret && `${user}:${secret}`;
}

async function askForOrigin(known: readonly string[]): Promise<string | undefined> {
  const title = 'Sign In to Symbol Server';
  const picked =
    known.length > 0 ? await vscode.window.showQuickPick([...known, ANOTHER_SERVER], { title }) : ANOTHER_SERVER;
  if (picked !== ANOTHER_SERVER) return picked;
  const typed = await ask(title, { placeHolder: 'https://symbols.example.com', validateInput: serverProblem });
  return typed && new URL(typed.trim()).origin;
}

/** The tokens and passwords of symbol and source servers. */
export class SignIns {
  /** The servers that have refused a request since this window opened. */
  private readonly refusing = new Set<string>();

  constructor(
    private readonly secrets: vscode.SecretStorage,
    private readonly sessions: DumpSessions,
  ) {}

  async stored(): Promise<Credential[]> {
    return parseCredentials(await this.secrets.get(SECRET_KEY));
  }

  async offer(origin: string): Promise<void> {
    if (this.refusing.has(origin)) return;
    this.refusing.add(origin);
    const isKnown = (await this.stored()).some((credential) => credential.origin === origin);
    const problem = isKnown ? 'did not accept the saved token or password' : 'needs a token or a password';
    if (await vscode.window.showWarningMessage(`${inert(origin)} ${problem}.`, 'Sign In…')) await this.signInTo(origin);
  }

  async signIn(): Promise<void> {
    const configured = originsIn(readSetting('symbolSearchPath', vscode.workspace.workspaceFolders?.[0]) ?? '');
    const origin = await askForOrigin([...new Set([...this.refusing, ...configured])]);
    if (origin) await this.signInTo(origin);
  }

  async signOut(): Promise<void> {
    const origins = (await this.stored()).map(({ origin }) => origin);
    if (origins.length === 0)
      return void vscode.window.showInformationMessage('You are signed in to no symbol server.');
    const origin = await vscode.window.showQuickPick(origins, { title: 'Sign Out of Symbol Server' });
    if (origin === undefined) return;
    await this.save((await this.stored()).filter((credential) => credential.origin !== origin));
    const rest = this.sessions.all.length > 0 ? ' The running session stays signed in until it ends.' : '';
    void vscode.window.showInformationMessage(`Signed out of ${inert(origin)}.${rest}`);
  }

  private async signInTo(origin: string): Promise<void> {
    const secret = await askForSecret(origin);
    if (!secret) return;
    const others = (await this.stored()).filter((credential) => credential.origin !== origin);
    await this.save([...others, { origin, secret }]);
    this.refusing.delete(origin);
    const session = this.sessions.active;
    if (session) await this.sessions.relaunch(session);
    else void vscode.window.showInformationMessage(`The sign-in for ${inert(origin)} is saved.`);
  }

  private async save(credentials: readonly Credential[]): Promise<void> {
    if (credentials.length === 0) await this.secrets.delete(SECRET_KEY);
    else await this.secrets.store(SECRET_KEY, formatCredentials(credentials));
  }
}

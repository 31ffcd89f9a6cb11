import { printable } from '../base/text';
import { CREDENTIALS_VARIABLE } from '../symbols/net/credentials';
import type { CustomEvents } from './custom-protocol';
import type { Client } from './client';

/** What the user may want to act on. Each goes once to VS Code's extension as an event, and to every editor as text. */
export class Notices {
  private readonly given = new Set<string>();
  private readonly held = new Map<string, Promise<boolean>>();

  constructor(private readonly client: Client) {}

  /** Keeps back what is to be said of a source file while it is still sought, and drops that if it is found. */
  hold(buildPath: string, isFound: Promise<boolean>): void {
    this.held.set(buildPath, isFound);
    void isFound.then(() => this.held.delete(buildPath));
  }

  systemSymbolsMissing(modules: string[]): void {
    const text =
      "Windows' own modules have no symbols. To ask Microsoft's server for them, set " +
      '"symbolOptions": { "searchMicrosoftSymbolServer": true }.';
    this.give('dumpdbg/systemSymbolsMissing', '', { modules }, text);
  }

  credentialsNeeded(origin: string): void {
    const text = `${origin} refused the request. Sign in to it, or give its token or password in ${CREDENTIALS_VARIABLE}.`;
    this.give('dumpdbg/credentialsNeeded', origin, { origin }, text);
  }

  hostConsentNeeded(body: CustomEvents['dumpdbg/hostConsentNeeded']): void {
    const text = `The symbols say that ${body.buildPath} is on ${body.host}. To fetch it, add that host to "trustedHosts".`;
    this.give('dumpdbg/hostConsentNeeded', body.host, body, text);
  }

  sourceDiffers(body: CustomEvents['dumpdbg/sourceDiffers']): void {
    this.give(
      'dumpdbg/sourceDiffers',
      body.path,
      body,
      `${body.path} is not the file that was built, so its lines may be off.`,
    );
  }

  sourceMissing(body: CustomEvents['dumpdbg/sourceMissing']): void {
    this.give('dumpdbg/sourceMissing', '', body, `${body.buildPath} was not found. Map its folder in "sourceFileMap".`);
  }

  private give<Name extends keyof CustomEvents>(
    name: Name,
    subject: string,
    body: CustomEvents[Name],
    text: string,
  ): void {
    const isFound = 'buildPath' in body ? this.held.get(body.buildPath) : undefined;
    if (isFound) return void isFound.then((found) => found || this.give(name, subject, body, text));
    if (this.given.has(`${name} ${subject}`)) return;
    this.given.add(`${name} ${subject}`);
    this.client.send('output', { category: 'console', output: `${printable(text)}\n` });
    this.client.send(name, body);
  }
}

import { printable } from '../base/text';
import type { Session } from '../session/session';
import type { LibraryEvent } from '../symbols/symbol-library';
import type { Module } from '../target/target';
import type { Client } from './client';
import { moduleRow } from './module-row';
import type { Notices } from './notices';

export const DOWNLOADS_PROGRESS_ID = 'downloads';

/** Each refresh makes the editor ask for every stack again, so arrivals are gathered for this long. */
const GATHER_MILLISECONDS = 250;
const PROGRESS_MILLISECONDS = 200;
const FIRST_RESTART_MILLISECONDS = 3000;

type Progress = Extract<LibraryEvent, { kind: 'progress' }>;

interface Debuggee {
  readonly session: Session;
  readonly client: Client;
  readonly notices: Notices;
  print(text: string): void;
  refresh(): void;
}

/** Tells the editor of downloads, and has it refresh as symbols and sources arrive. */
export class SymbolNews {
  private readonly touched = new Set<Module>();
  private stacksChanged = false;
  private timer: NodeJS.Timeout | undefined;
  /** When progress was last reported; `undefined` while none is shown. */
  private reportedAt: number | undefined;
  private latest: Progress | undefined;
  private restartTimer: NodeJS.Timeout | undefined;

  constructor(private readonly debuggee: Debuggee) {
    debuggee.session.symbols.listen((event) => this.hear(event));
    debuggee.session.sources.listen(() => this.gather('changed'));
  }

  close(): void {
    clearTimeout(this.timer);
    this.endProgress();
  }

  private hear(event: LibraryEvent): void {
    if (event.kind === 'progress') this.report(event);
    else if (event.kind === 'denied') this.debuggee.notices.credentialsNeeded(event.origin);
    else if (event.kind === 'idle') this.endProgress();
    else {
      this.touched.add(event.module);
      this.gather(event.kind);
    }
  }

  private gather(news: 'changed' | 'status'): void {
    this.stacksChanged ||= news === 'changed';
    this.timer ??= setTimeout(() => this.flush(), GATHER_MILLISECONDS);
  }

  private flush(): void {
    const { client, session } = this.debuggee;
    const [modules, stacksChanged] = [[...this.touched], this.stacksChanged];
    this.touched.clear();
    this.stacksChanged = false;
    this.timer = undefined;
    for (const module of modules) client.send('module', { reason: 'changed', module: moduleRow(session, module) });
    if (stacksChanged) this.debuggee.refresh();
  }

  private report(progress: Progress): void {
    const { client } = this.debuggee;
    const isFirst = this.reportedAt === undefined;
    this.latest = progress;
    if (performance.now() - (this.reportedAt ?? -Infinity) < PROGRESS_MILLISECONDS) return;
    this.reportedAt = performance.now();
    if (!client.supports.progress) {
      if (isFirst) this.debuggee.print('Looking for symbols on servers. Stacks refresh as they arrive.');
    } else if (isFirst) this.startProgress(progress, FIRST_RESTART_MILLISECONDS);
    else client.send('progressUpdate', progressBody(progress));
  }

  /** VS Code misses a start that comes while its window is starting up, so a long download starts anew, ever more seldom. */
  private startProgress(progress: Progress, restartAfter: number): void {
    const { client } = this.debuggee;
    client.send('progressStart', { ...progressBody(progress), title: 'Downloading symbols', cancellable: true });
    this.restartTimer = setTimeout(() => {
      client.send('progressEnd', { progressId: DOWNLOADS_PROGRESS_ID });
      this.startProgress(this.latest ?? progress, restartAfter * 3);
    }, restartAfter);
  }

  private endProgress(): void {
    const { client } = this.debuggee;
    if (this.reportedAt !== undefined && client.supports.progress) {
      client.send('progressEnd', { progressId: DOWNLOADS_PROGRESS_ID });
    }
    clearTimeout(this.restartTimer);
    this.reportedAt = undefined;
  }
}

function progressBody(progress: Progress): object {
  const { received, total } = progress;
  return {
    progressId: DOWNLOADS_PROGRESS_ID,
    message: progressText(progress),
    ...(total && { percentage: (100 * received) / total }),
  };
}

/** VS Code shows this in a notification, where brackets could make a link of a module's name. */
function progressText({ name, received, total, waiting }: Progress): string {
  const megabytes = (bytes: number): string => (bytes / 2 ** 20).toFixed(1);
  const size = received === 0 ? '' : `, ${megabytes(received)}${total ? ` of ${megabytes(total)}` : ''} MB`;
  return `${printable(name).replace(/[[\]]/g, '_')}${size}${waiting > 0 ? ` (${waiting} more to do)` : ''}`;
}

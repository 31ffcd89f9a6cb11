import { messageOf, type Warn } from '../../base/errors';
import type { Module } from '../../target/target';
import { goalOf, type Goal, type ModuleSearch } from '../module-search';
import type { Remote, SearchPlan } from '../search-plan';
import type { Lead } from '../search/file-finder';
import { Cache } from '../store/cache';
import { isStorable, type KeyedFile } from '../store/spellings';
import { JobQueue, type Job, type Urgency } from './queue';
import { Retrieval, singleFile, type Errand } from './retrieval';

export type LibraryEvent =
  /** `changed`: a file arrived or was dropped, so stacks must be walked again. `status`: only the status changed. */
  | { readonly kind: 'changed' | 'status'; readonly module: Module }
  | {
      readonly kind: 'progress';
      readonly name: string;
      readonly received: number;
      readonly total: number | undefined;
      /** Searches that have not begun. */
      readonly waiting: number;
    }
  | { readonly kind: 'idle' }
  | { readonly kind: 'denied'; readonly origin: string };

export interface FetchContext {
  readonly warn: Warn;
  plan(): SearchPlan;
  emit(event: LibraryEvent): void;
  missesFor(module: Module): Errand['misses'];
}

interface Request {
  readonly search: ModuleSearch;
  readonly goal: Goal;
  readonly job: Job;
}

const PROGRESS_MILLISECONDS = 100;

/** All that the library does in the background. */
export class Fetcher {
  private readonly queue: JobQueue;
  private readonly requests = new Set<Request>();
  private readonly archives: [ModuleSearch, Lead][] = [];
  private readonly closing = new AbortController();
  private readonly unwritable = new Set<string>();
  /** The symbols of a module without an id wait for the same binary that its unwind data may. */
  private readonly searching = new Map<ModuleSearch['slots'][Goal], Promise<unknown>>();
  private unpacking: Promise<boolean> | undefined;

  constructor(private readonly context: FetchContext) {
    this.queue = new JobQueue({
      onIdle: () => context.emit({ kind: 'idle' }),
      onError: (error) => context.warn(`The search for symbols failed: ${messageOf(error)}`),
    });
  }

  follow(search: ModuleSearch, lead: Lead): void {
    if (lead.work === 'unpack') this.archives.push([search, lead]);
    if (lead.work === 'spread') this.spread(lead);
  }

  request(search: ModuleSearch, goal: Goal, urgency: Urgency): void {
    const slot = search.slots[goal];
    if (slot.background === 'asked' && urgency === 'first') {
      for (const other of this.requests) if (other.search === search) this.queue.hurry(other.job);
    }
    if (slot.background !== 'not asked' || search.reach !== 'everywhere' || !this.isWorthAsking(search, goal)) return;
    const request: Request = { search, goal, job: (signal) => this.serve(request, signal) };
    slot.background = 'asked';
    this.requests.add(request);
    this.queue.add(request.job, urgency);
    this.context.emit({ kind: 'status', module: search.module });
  }

  unpackLocal(): Promise<boolean> {
    if (this.archives.length === 0) return this.unpacking ?? Promise.resolve(false);
    return (this.unpacking ??= this.unpackAll());
  }

  settled(): Promise<void> {
    return this.queue.settled();
  }

  cancel(): void {
    const requests = [...this.requests];
    for (const { search, goal } of requests) {
      const wanted = search[goal]().wanted[0];
      if (wanted) search.note(goal, { kind: wanted.kind, path: wanted.name, outcome: 'cancelled' });
      for (const slot of Object.values(search.slots)) slot.background = 'over';
    }
    for (const request of requests) this.finish(request);
    this.queue.abortAll();
  }

  close(): void {
    this.closing.abort();
    this.queue.abortAll();
  }

  /** A cache that cannot be written is passed over, as WinDbg does. */
  private spread({ path, wanted, caches }: Omit<Lead, 'work'>): void {
    if (caches.length === 0) return;
    this.queue.add(async (signal) => {
      for (const cache of caches) {
        if (this.unwritable.has(cache)) continue;
        const isThere = await new Cache(cache).addCopy(path, wanted, signal);
        signal.throwIfAborted();
        if (!isThere) this.unwritable.add(cache);
      }
    }, 'normal');
  }

  private isWorthAsking(search: ModuleSearch, goal: Goal): boolean {
    const { found, wanted, leads } = search[goal]();
    if (found) return false;
    if (goal === 'symbols' && !search.debugId()) return this.isWorthAsking(search, 'binary');
    const hasRemotes = this.context.plan().remotes().length > 0;
    return (hasRemotes && wanted.some(isStorable)) || leads.some(({ work }) => work === 'copy from share');
  }

  private async serve(request: Request, signal: AbortSignal): Promise<void> {
    const { search, goal } = request;
    try {
      // The symbol path may grow, or be reloaded, meanwhile.
      for (let plan; plan !== this.context.plan() && !search[goal]().found;) {
        plan = this.context.plan();
        await this.unpackLocal();
        if (goal === 'symbols' && !search.debugId()) await this.searchRemotes(search, 'binary', signal);
        await this.unpackLocal();
        await this.searchRemotes(search, goal, signal);
      }
      search.warnIfRejected(goal);
    } finally {
      this.finish(request);
    }
  }

  private finish(request: Request): void {
    if (!this.requests.delete(request)) return;
    request.search.slots[request.goal].background = 'over';
    this.context.emit({ kind: 'status', module: request.search.module });
  }

  private searchRemotes(search: ModuleSearch, goal: Goal, signal: AbortSignal): Promise<void> {
    const slot = search.slots[goal];
    const turn = Promise.resolve(this.searching.get(slot)).then(() => this.askEach(search, goal, signal));
    this.searching.set(slot, Promise.allSettled([turn]));
    return turn;
  }

  private async askEach(search: ModuleSearch, goal: Goal, signal: AbortSignal): Promise<void> {
    const { wanted: files, leads } = search[goal]();
    const remotes = this.context.plan().remotes();
    for (const wanted of files.filter(isStorable)) {
      const pointed = leads.filter((lead) => lead.work === 'copy from share' && lead.wanted === wanted);
      for (const remote of [...pointed.map(remoteOf), ...remotes]) {
        signal.throwIfAborted();
        if (search[goal]().found) return;
        const onProgress = this.progressOf(wanted.name, signal);
        onProgress(0, undefined);
        await this.retrieve(search, wanted, remote, { signal, onProgress });
      }
    }
  }

  private async unpackAll(): Promise<boolean> {
    const { signal } = this.closing;
    try {
      // Lets the caller note this promise before it can end.
      await Promise.resolve();
      for (let next; (next = this.archives.shift());) {
        const [search, lead] = next;
        const goal = goalOf(lead.wanted);
        const slot = search.slots[goal];
        if (slot.fetched || slot.picked || !slot.local?.leads.includes(lead)) continue;
        await this.retrieve(search, lead.wanted, remoteOf(lead), { signal, onProgress: () => undefined });
        const isLast = !this.archives.some(([other]) => other === search);
        if (isLast && this.context.plan().remotes().length === 0) search.warnIfRejected(goal);
        this.context.emit({ kind: 'status', module: search.module });
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      this.unpacking = undefined;
    }
    return true;
  }

  private async retrieve(
    search: ModuleSearch,
    wanted: KeyedFile,
    { store, caches }: Remote,
    { signal, onProgress }: Pick<Errand, 'signal' | 'onProgress'>,
  ): Promise<void> {
    const errand: Errand = {
      wanted,
      signal,
      onProgress,
      open: search.openerOf(wanted),
      misses: this.context.missesFor(search.module),
      onAttempt: (attempt) => {
        if (!signal.aborted) search.note(goalOf(wanted), attempt);
      },
    };
    const cached = await Retrieval.run(errand, store, caches, this.context.plan().localStore);
    signal.throwIfAborted();
    if (!cached || !search.adopt(wanted, cached.path)) return;
    this.spread({ path: cached.path, wanted, caches: caches.filter((cache) => cache !== cached.root) });
    this.context.emit({ kind: 'changed', module: search.module });
  }

  private progressOf(name: string, signal: AbortSignal): Errand['onProgress'] {
    let last = -Infinity;
    return (received, total) => {
      if (signal.aborted || (performance.now() - last < PROGRESS_MILLISECONDS && received !== total)) return;
      if (received > 0) last = performance.now();
      this.context.emit({ kind: 'progress', name, received, total, waiting: this.queue.waiting });
    };
  }
}

function remoteOf({ path, caches }: Lead): Remote {
  return { store: singleFile(path), caches };
}

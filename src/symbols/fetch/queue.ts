export type Urgency = 'first' | 'normal';

export type Job = (signal: AbortSignal) => Promise<void>;

/** One place is kept free, so that what the crashed thread needs never waits for large downloads of others. */
const MOST_AT_ONCE: Readonly<Record<Urgency, number>> = { first: 4, normal: 3 };

export interface QueueHooks {
  readonly onIdle: () => void;
  readonly onError: (error: unknown) => void;
}

/** Runs a few jobs at once, in the order of their urgency and then of their arrival. */
export class JobQueue {
  private readonly queued: Readonly<Record<Urgency, Set<Job>>> = { first: new Set(), normal: new Set() };
  private readonly running = new Map<AbortController, Promise<void>>();

  constructor(private readonly hooks: QueueHooks) {}

  get waiting(): number {
    return this.queued.first.size + this.queued.normal.size;
  }

  add(job: Job, urgency: Urgency): void {
    this.queued[urgency].add(job);
    // Whoever adds several jobs in one go gets them started by urgency.
    queueMicrotask(() => this.startJobs());
  }

  hurry(job: Job): void {
    if (this.queued.normal.delete(job)) this.add(job, 'first');
  }

  abortAll(): void {
    const wasOnlyWaiting = this.waiting > 0 && this.running.size === 0;
    this.queued.first.clear();
    this.queued.normal.clear();
    for (const controller of this.running.keys()) controller.abort();
    if (wasOnlyWaiting) this.hooks.onIdle();
  }

  async settled(): Promise<void> {
    while (this.waiting + this.running.size > 0) await Promise.all(this.running.values());
  }

  private startJobs(): void {
    for (const urgency of ['first', 'normal'] as const) {
      for (const job of this.queued[urgency]) {
        if (this.running.size >= MOST_AT_ONCE[urgency]) return;
        this.queued[urgency].delete(job);
        this.start(job);
      }
    }
  }

  private start(job: Job): void {
    const controller = new AbortController();
    const done = Promise.resolve(controller.signal)
      .then(job)
      .catch((error: unknown) => {
        if (!controller.signal.aborted) this.hooks.onError(error);
      })
      .finally(() => {
        this.running.delete(controller);
        this.startJobs();
        if (this.running.size === 0) this.hooks.onIdle();
      });
    this.running.set(controller, done);
  }
}

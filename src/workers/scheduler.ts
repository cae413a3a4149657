/** Shares jobs among workers, and replaces a worker that fails. It knows nothing of what the jobs are. */
import { type Endpoint, type Remote, wrap } from 'comlink';
import { messageOf, unavailable } from '../core/verdict.ts';

/** A `Worker`, or a message port that stands in for one. */
export interface Thread extends Endpoint {
  terminate(): void;
}

/** One started worker. A replacement is a new object, so what is kept by its identity starts afresh. */
export interface Member<Service> {
  /** The worker's place in the pool, which its replacement takes over. */
  readonly place: number;
  readonly service: Remote<Service>;
}

export interface SchedulerOptions<Service> {
  readonly size: number;
  readonly spawn: () => Thread;
  /** A worker that answers nothing for this long is taken for dead: browsers do not report a killed one. */
  readonly silenceMs: number;
  readonly onFailure?: (member: Member<Service>) => void;
}

interface Job<Service> {
  readonly start: (member: Member<Service>) => Promise<unknown>;
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: unknown) => void;
  failures: number;
}

interface Running<Service> extends Member<Service> {
  readonly thread: Thread;
  readonly jobs: Set<Job<Service>>;
  watchdog?: ReturnType<typeof setTimeout>;
}

export const MAX_QUEUED_JOBS = 4096;
const MAX_ATTEMPTS = 3;
/** The second job waits in the worker's inbox, so the worker never idles while the page is busy. */
const JOBS_PER_WORKER = 2;

const closedError = (): Error => unavailable('checker-closed', 'The checker was closed before it could answer.');

export class Scheduler<Service> {
  readonly #options: SchedulerOptions<Service>;
  readonly #members: (Running<Service> | undefined)[];
  #queue: Job<Service>[] = [];
  #closed = false;

  constructor(options: SchedulerOptions<Service>) {
    this.#options = options;
    this.#members = Array.from({ length: options.size }, () => undefined);
  }

  get queued(): number {
    return this.#queue.length;
  }

  /** `start` may be called again, with another worker. It must reject only if the worker is at fault. */
  run<T>(start: (member: Member<Service>) => Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (this.#closed) throw closedError();
      if (this.#queue.length >= MAX_QUEUED_JOBS) {
        throw unavailable('checker-busy', `More than ${MAX_QUEUED_JOBS} checks are waiting for a worker.`);
      }
      this.#queue.push({ start, resolve: resolve as (value: unknown) => void, reject, failures: 0 });
      this.#dispatch();
    });
  }

  /** Starts the first worker ahead of its first job, so that its code loads while the data is on its way. */
  warmUp(): void {
    try {
      if (!this.#members[0]) this.#start(0);
    } catch {
      // The first job tries again, and has a caller to report to.
    }
  }

  /** Gives a job to each running worker, ahead of the queue. A replacement is not given it. */
  broadcast(start: (member: Member<Service>) => Promise<unknown>): void {
    for (const member of this.#members) {
      if (member) start(member).catch((error: unknown) => this.#replace(member, messageOf(error)));
    }
  }

  close(): void {
    this.#closed = true;
    const running = this.#members.flatMap((member) => (member ? this.#stop(member) : []));
    for (const job of [...running, ...this.#queue.splice(0)]) job.reject(closedError());
  }

  /** An idle worker if there is one, else an empty place, else the least busy worker that has room. */
  #choosePlace(): number | undefined {
    const loads = this.#members.map((member) => member?.jobs.size ?? 0.5);
    const least = Math.min(...loads);
    return least < JOBS_PER_WORKER ? loads.indexOf(least) : undefined;
  }

  #dispatch(): void {
    while (this.#queue.length) {
      const place = this.#choosePlace();
      if (place === undefined) return;
      const job = this.#queue.shift() as Job<Service>;
      try {
        void this.#work(this.#members[place] ?? this.#start(place), job);
      } catch (error) {
        job.reject(unavailable('worker-failed', `A worker could not be started: ${messageOf(error)}`));
      }
    }
  }

  #start(place: number): Running<Service> {
    const thread = this.#options.spawn();
    const member: Running<Service> = { place, thread, service: wrap<Service>(thread), jobs: new Set() };
    for (const type of ['error', 'messageerror']) {
      thread.addEventListener(type, (event) =>
        this.#replace(member, (event as ErrorEvent).message || 'its script did not load'),
      );
    }
    this.#members[place] = member;
    return member;
  }

  async #work(member: Running<Service>, job: Job<Service>): Promise<void> {
    member.jobs.add(job);
    if (member.jobs.size === 1) this.#watch(member);
    try {
      const value = await job.start(member);
      if (!member.jobs.delete(job)) return;
      this.#watch(member);
      job.resolve(value);
      this.#dispatch();
    } catch (error) {
      this.#replace(member, messageOf(error));
    }
  }

  #watch(member: Running<Service>): void {
    clearTimeout(member.watchdog);
    if (!member.jobs.size) return;
    member.watchdog = setTimeout(() => this.#replace(member, 'it stopped answering'), this.#options.silenceMs);
  }

  /** Returns the jobs that the worker had not finished, oldest first. */
  #stop(member: Running<Service>): Job<Service>[] {
    const jobs = [...member.jobs];
    member.jobs.clear();
    clearTimeout(member.watchdog);
    member.thread.terminate();
    this.#members[member.place] = undefined;
    return jobs;
  }

  #replace(member: Running<Service>, cause: string): void {
    if (this.#members[member.place] !== member) return;
    const jobs = this.#stop(member);
    this.#options.onFailure?.(member);
    // Only the oldest job had begun, so only it can be to blame.
    if (jobs[0] && ++jobs[0].failures >= MAX_ATTEMPTS) {
      const message = `A check failed in ${MAX_ATTEMPTS} workers in turn: ${cause.replace(/\.$/, '')}.`;
      jobs.shift()?.reject(unavailable('worker-failed', message));
    }
    this.#queue = [...jobs, ...this.#queue];
    this.#dispatch();
  }
}

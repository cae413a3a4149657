/** A token bucket: `burst` at once, and `perSecond` in the long run. */
export class Allowance {
  readonly #perSecond: number;
  readonly #burst: number;
  #tokens: number;
  #at = performance.now();

  constructor(perSecond: number, burst: number) {
    this.#perSecond = perSecond;
    this.#burst = burst;
    this.#tokens = burst;
  }

  /** The milliseconds until what was spent in advance is paid for. */
  debtMs(): number {
    const now = performance.now();
    this.#tokens = Math.min(this.#burst, this.#tokens + ((now - this.#at) / 1000) * this.#perSecond);
    this.#at = now;
    return Math.max(0, (-1000 * this.#tokens) / this.#perSecond);
  }

  /** Spends `amount`, in advance if need be, and gives the milliseconds to wait for it. */
  spend(amount = 1): number {
    this.debtMs();
    this.#tokens -= amount;
    return this.debtMs();
  }

  /** Spends one token if there is one. */
  take(): boolean {
    this.debtMs();
    if (this.#tokens < 1) return false;
    this.#tokens -= 1;
    return true;
  }
}

/** Resolves after `ms`, or as soon as `signal` aborts. */
export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  if (ms <= 0 || signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', finish);
      resolve();
    };
    const timer = setTimeout(finish, ms);
    signal?.addEventListener('abort', finish);
  });
}

/** Doubles from half a second to half a minute. The jitter keeps a crowd from returning all at once. */
export function backOffMs(failures: number): number {
  return Math.min(30_000, 500 * 2 ** failures) * (0.5 + Math.random() / 2);
}

/** Stops waiting for `work` when `signal` aborts. The work itself goes on, since others may share it. */
export function until<T>(work: Promise<T>, signal: AbortSignal | undefined, error: () => Error): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(error());
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** Lets callers that want the same thing at the same time share one piece of work. */
export class Flights<T> {
  readonly #running = new Map<string, Promise<T>>();

  join(key: string, start: () => Promise<T>): Promise<T> {
    let flight = this.#running.get(key);
    if (!flight) {
      flight = start().finally(() => this.#running.delete(key));
      this.#running.set(key, flight);
    }
    return flight;
  }
}

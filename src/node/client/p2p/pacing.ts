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

/** Runs `load` at the first call, and again only if that failed. */
export function once<T>(load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () => {
    loading ??= load().catch((error) => {
      loading = undefined;
      throw error;
    });
    return loading;
  };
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

/** Resolves after `ms`, or at once when `signal` aborts. */
export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', finish);
      resolve();
    };
    const timer = setTimeout(finish, signal?.aborted ? 0 : ms);
    signal?.addEventListener('abort', finish);
  });
}

/** Unlike a timer, a message is not held back in a hidden tab. */
export function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(undefined);
  });
}

/** Waits for `work`, but no longer than `ms`. The work goes on either way. */
export async function waitAtMost(ms: number, work: Promise<unknown>): Promise<void> {
  const done = new AbortController();
  await Promise.race([work, pause(ms, done.signal)]).finally(() => done.abort());
}

/** Doubles from `firstMs` with each failure in a row, up to `mostMs`. */
export const backOff = (failures: number, firstMs: number, mostMs: number): number =>
  Math.min(mostMs, firstMs * 2 ** (failures - 1));

/** A sleep that another task can cut short. A ring that nobody was waiting for ends the next sleep. */
export class Alarm {
  #rung = new AbortController();

  ring(): void {
    // Without a reason, an exception with a stack would be made.
    this.#rung.abort(true);
  }

  /** Resolves with whether it was cut short. */
  async sleep(ms: number): Promise<boolean> {
    await pause(ms, this.#rung.signal);
    const { aborted } = this.#rung.signal;
    if (aborted) this.#rung = new AbortController();
    return aborted;
  }
}

/** Runs at most `limit` jobs at once, and the others in order of arrival. */
export function limiter(limit: number): <T>(job: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (job) => {
    if (running < limit) running++;
    else await new Promise<void>((start) => waiting.push(start));
    try {
      return await job();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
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

/** The values as far as the first failure. It rejects if the very first fails. */
export async function leadingSuccesses<T>(work: readonly (T | Promise<T>)[]): Promise<T[]> {
  const values: T[] = [];
  for (const outcome of await Promise.allSettled(work)) {
    if (outcome.status === 'fulfilled') values.push(outcome.value);
    else if (values.length) break;
    else throw outcome.reason;
  }
  return values;
}

/** The parts of a command that keeps running, which end in the reverse of the order in which they began. */
export class Lifetime {
  readonly #stop = new AbortController();
  readonly #endings: (() => unknown)[] = [];
  readonly signal: AbortSignal = this.#stop.signal;

  own<T extends { close(): unknown }>(part: T): T {
    this.#endings.push(() => part.close());
    return part;
  }

  readonly close = async (): Promise<void> => {
    this.#stop.abort();
    for (const end of this.#endings.splice(0).reverse()) await end();
  };
}

/** Whatever `start` has begun is ended if it fails. */
export async function startWithin<T>(start: (life: Lifetime) => Promise<T>): Promise<T & { close(): Promise<void> }> {
  const life = new Lifetime();
  try {
    return { ...(await start(life)), close: life.close };
  } catch (error) {
    await life.close();
    throw error;
  }
}

/** The handlers run once, so a second signal ends a shutdown that hangs. */
export function closeOnSignal(close: () => Promise<unknown>): void {
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void close().finally(() => process.exit()));
}

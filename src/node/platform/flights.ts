/** Lets callers that want the same thing at the same time share one piece of work. */
export class Flights<T> {
  readonly #running = new Map<string, Promise<T>>();

  running(key: string): Promise<T> | undefined {
    return this.#running.get(key);
  }

  join(key: string, start: () => Promise<T>): Promise<T> {
    return this.#running.get(key) ?? this.launch([key], start());
  }

  /** Registers one piece of work that answers several keys. */
  launch(keys: readonly string[], work: Promise<T>): Promise<T> {
    const flight = work.finally(() => {
      for (const key of keys) this.#running.delete(key);
    });
    for (const key of keys) this.#running.set(key, flight);
    return flight;
  }
}

/** Bytes that requests and replies hold at one time, shared by all clients. */
export class ByteBudget {
  readonly #waiting = new Set<{ readonly bytes: number; readonly admit: () => void }>();
  #free: number;

  constructor(bytes: number) {
    this.#free = bytes;
  }

  /** Holds `bytes` until `until` aborts. False if there is no room now. */
  take(bytes: number, until: AbortSignal): boolean {
    if (until.aborted || bytes > this.#free) return false;
    this.#free -= bytes;
    until.addEventListener('abort', () => this.#release(bytes), { once: true });
    return true;
  }

  /** Like `take`, but waits for its turn. False if `until` aborts first. */
  wait(bytes: number, until: AbortSignal): Promise<boolean> {
    if (until.aborted) return Promise.resolve(false);
    return new Promise((resolve) => {
      const waiter = { bytes, admit: () => resolve(this.take(bytes, until)) };
      this.#waiting.add(waiter);
      const giveUp = (): void => {
        if (this.#waiting.delete(waiter)) this.#release(0);
        resolve(false);
      };
      until.addEventListener('abort', giveUp, { once: true });
      this.#release(0);
    });
  }

  #release(bytes: number): void {
    this.#free += bytes;
    for (const waiter of this.#waiting) {
      if (waiter.bytes > this.#free) return;
      this.#waiting.delete(waiter);
      waiter.admit();
    }
  }
}

/**
 * Samples over time, in bounded room. When it is full, every other sample of its older half goes,
 * so it always reaches back to its start, in less and less detail.
 */
export class History<T> {
  readonly capacity: number;
  #samples: readonly T[] = [];

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  /** The oldest first. A new array after each `add`. */
  get samples(): readonly T[] {
    return this.#samples;
  }

  add(sample: T): void {
    const full = this.#samples.length >= this.capacity;
    this.#samples = [...this.#samples.filter((_, i) => !full || i % 2 === 0 || i >= this.capacity / 2), sample];
  }
}

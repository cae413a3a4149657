import { createHash } from 'node:crypto';

/** The same seed gives the same choices, whatever a library's next version does. Fixtures depend on that. */
export class Random {
  readonly #seed: number;
  #pool = Buffer.alloc(0);
  #rounds = 0;

  constructor(seed: number) {
    this.#seed = seed;
  }

  below(limit: number): number {
    if (!this.#pool.length) {
      this.#pool = createHash('shake128', { outputLength: 2048 })
        .update(`${this.#seed} ${this.#rounds++}`)
        .digest();
    }
    const value = this.#pool.readUInt32LE();
    this.#pool = this.#pool.subarray(4);
    return value % limit;
  }

  percent(chance: number): boolean {
    return this.below(100) < chance;
  }

  pick<T>(...choices: T[]): T {
    return choices[this.below(choices.length)]!;
  }

  /** The usual value, or now and then one of the others. */
  mostly<T>(usual: T, ...others: T[]): T {
    return this.percent(88) ? usual : this.pick(...others);
  }

  times<T>(least: number, most: number, make: (index: number) => T): T[] {
    return Array.from({ length: least + this.below(most - least + 1) }, (_, index) => make(index));
  }

  bytes(least: number, most = least): Uint8Array {
    return Uint8Array.from(this.times(least, most, () => this.below(256)));
  }
}

import { realTimer, type Timer } from './clock.ts';

/** A token bucket: `burst` at once, and `perSecond` in the long run. */
export class Allowance {
  readonly #perSecond: number;
  readonly #burst: number;
  readonly #timer: Timer;
  #tokens: number;
  #at: number;

  constructor(perSecond: number, burst: number, timer: Timer = realTimer) {
    this.#perSecond = perSecond;
    this.#burst = burst;
    this.#timer = timer;
    this.#tokens = burst;
    this.#at = timer.elapsed();
  }

  /** The milliseconds until what was spent in advance is paid for, and `spare` tokens are there besides. */
  debtMs(spare = 0): number {
    const now = this.#timer.elapsed();
    this.#tokens = Math.min(this.#burst, this.#tokens + ((now - this.#at) / 1000) * this.#perSecond);
    this.#at = now;
    return Math.max(0, (1000 * (spare - this.#tokens)) / this.#perSecond);
  }

  /** Spends `amount`, in advance if need be, and gives the milliseconds to wait for it. */
  spend(amount = 1): number {
    this.debtMs();
    this.#tokens -= amount;
    return this.debtMs();
  }

  /** Spends one token if there is one. */
  take(): boolean {
    if (this.debtMs(1)) return false;
    this.#tokens -= 1;
    return true;
  }
}

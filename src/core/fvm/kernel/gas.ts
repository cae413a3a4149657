import { OutOfGas } from './errors.ts';
import { MILLIGAS } from './prices.ts';

export const MAX_I64 = 2n ** 63n - 1n;

/** Whole gas, rounded up. */
export const toGas = (milligas: bigint): bigint => (milligas + MILLIGAS - 1n) / MILLIGAS;

/** The gas of one message, in milligas. */
export class GasTracker {
  /** What the running frame may still use. */
  left: bigint;
  readonly #limit: bigint;

  constructor(gasLimit: bigint) {
    this.#limit = gasLimit * MILLIGAS < MAX_I64 ? gasLimit * MILLIGAS : MAX_I64;
    this.left = this.#limit;
  }

  get used(): bigint {
    return this.#limit - this.left;
  }

  charge(milligas: bigint): void {
    this.left -= milligas;
    if (this.left >= 0n) return;
    this.left = 0n;
    throw new OutOfGas();
  }

  /** Holds back what exceeds a call's own limit, and says how much that is. */
  holdBack(gasLimit: bigint | undefined): bigint {
    const excess = gasLimit === undefined ? 0n : this.left - gasLimit * MILLIGAS;
    if (excess <= 0n) return 0n;
    this.left -= excess;
    return excess;
  }
}

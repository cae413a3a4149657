/**
 * Filecoin charges gas for the WASM that interprets a contract, so no other interpreter can count it.
 * Gas can change what a transaction does in two ways, and this watches for both: code reads how much
 * is left, or an inner call runs out and its caller goes on.
 */
import { type Failure, unverified } from '../verdict.ts';
import { isCall, isDup, isSwap, Op, stackUse } from './opcodes.ts';

export const gasDoubt = (cause: string): Failure =>
  unverified('filecoin-gas', `The outcome depends on Filecoin gas, which Sextant cannot count: ${cause}.`).failure;

/** The most that a call may pass on of the gas that is left. */
const FORWARDED_SHARE = 63 / 64;

export class GasWatch {
  /** Whether the call that is about to run was given the result of GAS as its limit. */
  forwardsAll = false;
  /** For each call depth, the places in its stack that hold a result of GAS. */
  readonly #marks: number[][] = [];
  #read = false;
  #deepest = 0;
  #smallestLimit: bigint | undefined;

  enterFrame(depth: number): void {
    this.#marks[depth] = [];
  }

  /** Follows results of GAS through the stack. Passing one to a call is how Solidity says "no limit", and is harmless. */
  step(code: number, depth: number, height: number): void {
    this.forwardsAll = false;
    const marks = this.#marks[depth] as number[];
    if (code === Op.GAS) marks.push(height);
    else if (marks.length) this.#marks[depth] = this.#move(marks, code, height);
  }

  #move(marks: number[], code: number, height: number): number[] {
    const [top, lowest] = [height - 1, height - stackUse(code).takes];
    if (isDup(code)) return marks.includes(lowest) ? [...marks, height] : marks;
    if (isSwap(code)) return marks.map((mark) => (mark === top ? lowest : mark === lowest ? top : mark));
    this.forwardsAll = isCall(code) && marks.includes(top);
    this.#read ||= code !== Op.POP && marks.some((mark) => mark >= lowest && !(this.forwardsAll && mark === top));
    return marks.filter((mark) => mark < lowest);
  }

  /** An inner call at `depth` was made, with a `limit` of its own or with all that may be passed on. */
  innerCall(depth: number, limit: bigint | undefined): void {
    this.#deepest = Math.max(this.#deepest, depth);
    if (limit !== undefined && limit < (this.#smallestLimit ?? limit + 1n)) this.#smallestLimit = limit;
  }

  /**
   * A call that runs out uses all that it was given. So none did if the whole transaction, whose
   * `gasUsed` is proven, used less than the least that any call can have been given.
   */
  doubt(gasUsed: bigint, gasLimit: bigint): Failure | undefined {
    if (this.#read) return gasDoubt('the code reads how much is left');
    // A limited call may itself make calls, each of which gets a little less.
    const mayExhaust = (limit: bigint, levels: number): boolean => gasUsed >= Number(limit) * FORWARDED_SHARE ** levels;
    if (this.#smallestLimit !== undefined && mayExhaust(this.#smallestLimit, this.#deepest - 1)) {
      return gasDoubt(`an inner call was limited to ${this.#smallestLimit} gas, and may have run out`);
    }
    if (this.#deepest && mayExhaust(gasLimit, this.#deepest)) {
      return gasDoubt('so little of the gas limit was left that an inner call may have run out');
    }
    return undefined;
  }
}

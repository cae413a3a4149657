/**
 * The highest that a function's operand stack gets, as `stack_limiter/max_height.rs` of
 * fvm-wasm-instrument counts it. That is not the specification's count, and the FVM's limit follows it:
 * `else` resets nothing, and `br_table` leaves its selector.
 */
import { unsupported } from '../kernel/errors.ts';

const ACTIVATION_COST = 2;

interface Scope {
  readonly start: number;
  readonly results: number;
  /** How many values a branch to it takes along. */
  readonly carried: number;
  unreachable: boolean;
}

export class StackHeight {
  highest = 0;
  #height = ACTIVATION_COST;
  readonly #scopes: Scope[];

  constructor(results: number) {
    this.#scopes = [{ start: 0, results, carried: results, unreachable: false }];
  }

  #scope(depth = 0): Scope {
    return this.#scopes[this.#scopes.length - 1 - depth] as Scope;
  }

  /** To be called before each instruction. */
  measure(): void {
    if (this.#height > this.highest && !this.#scope().unreachable) this.highest = this.#height;
  }

  change(pops: number, pushes = 0): void {
    if (pops) {
      const { start, unreachable } = this.#scope();
      const empty = this.#height === start;
      if (empty ? !unreachable : this.#height < pops) throw unsupported('a stack that the FVM cannot measure');
      if (!empty) this.#height -= pops;
    }
    this.#height += pushes;
  }

  open(results: number, isLoop: boolean): void {
    this.#scopes.push({ start: this.#height, results, carried: isLoop ? 0 : results, unreachable: false });
  }

  close(): void {
    const { start, results } = this.#scopes.pop() as Scope;
    this.#height = start + results;
  }

  branch(depth: number): void {
    this.change(this.#scope(depth).carried);
    this.stop();
  }

  branchIf(depth: number): void {
    const { carried } = this.#scope(depth);
    this.change(carried);
    this.change(1, carried);
  }

  /** The rest of the scope is never reached. */
  stop(): void {
    this.#scope().unreachable = true;
  }
}

/**
 * Splits a function into runs of instructions, each paid for at its start, as `gas_metering/mod.rs` of
 * fvm-wasm-instrument does. A run ends at a branch, and after a scope that a branch may leave for one
 * further out. Otherwise it goes on after the scope.
 */

export interface Run {
  milligas: number;
}

interface Scope {
  readonly isLoop: boolean;
  run: Run;
  /** The outermost scope that a forward branch from inside this one goes to, counted from the function's. */
  furthest: number;
}

export class GasRuns {
  readonly #start: () => Run;
  readonly #scopes: Scope[] = [];

  /** `start` begins a run after the instruction that was just read. */
  constructor(start: () => Run) {
    this.#start = start;
    this.open('function');
  }

  get #scope(): Scope {
    return this.#scopes.at(-1) as Scope;
  }

  /** The depth by which a branch names the function itself. */
  get outermost(): number {
    return this.#scopes.length - 1;
  }

  add(milligas: number): void {
    this.#scope.run.milligas += milligas;
  }

  /** A plain block is always entered, and once, so it continues the run before it. */
  open(kind: 'function' | 'block' | 'loop' | 'if'): void {
    const run = kind === 'block' ? this.#scope.run : this.#start();
    this.#scopes.push({ isLoop: kind === 'loop', run, furthest: this.#scopes.length });
  }

  close(): void {
    const { furthest } = this.#scopes.pop() as Scope;
    if (furthest >= this.#scopes.length) return;
    this.#scope.furthest = Math.min(this.#scope.furthest, furthest);
    this.split();
  }

  /** Ends the run at an instruction that may branch to these depths. */
  split(depths: readonly number[] = []): void {
    const scope = this.#scope;
    scope.run = this.#start();
    for (const depth of depths) {
      const target = this.outermost - depth;
      if (!this.#scopes[target]?.isLoop) scope.furthest = Math.min(scope.furthest, target);
    }
  }
}

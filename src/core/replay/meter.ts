import { unverified } from '../verdict.ts';

export interface Limits {
  /** For the whole job, waiting for state included. */
  readonly milliseconds: number;
  /** Opcodes, over all the transactions that the job applies. */
  readonly steps: number;
  /** State that was fetched, EVM memory, and the trace. */
  readonly bytes: number;
}

/** A block full of hashing takes about a seventh of these steps. */
export const DEFAULT_LIMITS: Limits = { milliseconds: 120_000, steps: 50_000_000, bytes: 192 * 2 ** 20 };

export interface Timekeeper {
  now(): number;
  /** Lets other work run. It rejects to cancel the job. */
  pause(steps: number): Promise<void>;
}

const SLICE_MS = 12;
/** Reading the clock costs about as much as a cheap opcode. */
const STEPS_PER_READING = 64;

/** Keeps one job within its limits, and makes it share its thread. */
export class Meter {
  steps = 0;
  readonly #limits: Limits;
  readonly #time: Timekeeper;
  readonly #deadline: number;
  #sliceEnd: number;
  #nextReading = 0;
  #bytes = 0;

  constructor(limits: Limits, time: Timekeeper) {
    this.#limits = limits;
    this.#time = time;
    this.#deadline = time.now() + limits.milliseconds;
    this.#sliceEnd = time.now() + SLICE_MS;
  }

  /** Counts memory. A negative amount gives it back. `advice` ends the refusal. */
  allocate(bytes: number, advice = ''): void {
    if (this.#bytes + bytes > this.#limits.bytes) {
      const limit = this.#limits.bytes;
      const problem = `The replay needs more than ${Math.round(limit / 2 ** 20)} MiB of memory.${advice}`;
      throw unverified('replay-memory-limit', problem, { limit });
    }
    this.#bytes += bytes;
  }

  /** Enforces the limits on steps and time. Returns a promise to wait for when the time slice is over. */
  check(afterSlowWork = false): Promise<void> | undefined {
    if (!afterSlowWork && this.steps < this.#nextReading) return undefined;
    this.#nextReading = this.steps + STEPS_PER_READING;
    const { steps, milliseconds } = this.#limits;
    if (this.steps > steps) {
      throw unverified('replay-step-limit', `The replay takes more than ${steps} steps.`, { limit: steps });
    }
    const now = this.#time.now();
    if (now > this.#deadline) {
      throw unverified('replay-time-limit', `The replay takes longer than ${milliseconds / 1000} s.`, {
        limit: milliseconds,
      });
    }
    if (now < this.#sliceEnd) return undefined;
    return this.#time.pause(this.steps).then(() => {
      this.#sliceEnd = this.#time.now() + SLICE_MS;
    });
  }
}

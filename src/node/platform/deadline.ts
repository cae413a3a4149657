import type { Failure } from '../../core/verdict.ts';
import type { Timer } from './clock.ts';

const bySignal = new WeakMap<AbortSignal, Deadline>();

/**
 * How long a source has for one request. It travels with its signal, so that a transport can find it
 * and stop it: time in our own queue, and waits between tries, are not the source's.
 */
export class Deadline {
  readonly ms: number;
  /** Whether it ran out, as opposed to being cancelled. */
  late = false;
  /** The passing fault that a transport is waiting out. */
  trouble: Failure | undefined;
  readonly #timer: Timer;
  readonly #controller = new AbortController();
  #callOff: (() => void) | undefined;
  #holders = 0;
  #sent = false;
  #ended = false;
  #countsFrom: number | undefined;

  constructor(ms: number, timer: Timer) {
    this.ms = ms;
    this.#timer = timer;
    this.#countsFrom = timer.elapsed();
    bySignal.set(this.signal, this);
    this.#start();
  }

  static of(signal: AbortSignal | undefined): Deadline | undefined {
    return signal && bySignal.get(signal);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** How long the source has had the request. */
  get sourceMs(): number {
    return this.#countsFrom === undefined ? 0 : this.#timer.elapsed() - this.#countsFrom;
  }

  #start(): void {
    this.#callOff = this.#timer.after(this.ms, () => {
      this.late = true;
      this.cancel();
    });
  }

  /** Stops the clock until the returned function is called, once. It then starts afresh. */
  hold(): () => void {
    this.#callOff?.();
    this.#holders++;
    if (!this.#sent) this.#countsFrom = undefined;
    return () => {
      if (!--this.#holders && !this.#ended) this.#start();
    };
  }

  restart(): void {
    this.hold()();
    this.sent();
  }

  /** The request has left our queue. */
  sent(): void {
    this.#sent = true;
    this.#countsFrom ??= this.#timer.elapsed();
  }

  /** Abandons whatever is still under way. */
  cancel(): void {
    this.end();
    this.#controller.abort();
  }

  end(): void {
    this.#ended = true;
    this.#callOff?.();
  }
}

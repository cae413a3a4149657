/** The two kinds of time. No other file of the node asks the machine for either. */
import { pause } from './timing.ts';

/** The time by which a chain is judged, in milliseconds since 1970. It may be pinned, or run at a recording's speed. */
export type Clock = () => number;

export const wallClock: Clock = () => Date.now();

/** Time as it passes here, whatever the chain's clock says. */
export interface Timer {
  /** Milliseconds from some fixed moment. It never goes back, and it counts the time that the machine slept. */
  elapsed(): number;
  /** A wait of our own choosing. It ends at once when `signal` aborts. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
  /** A limit on how long someone else may take. Returns the function that calls it off. */
  after(ms: number, then: () => void): () => void;
}

/** A smaller step of the wall clock is rounding or a correction. */
const LEAST_SLEEP_MS = 1000;

let skew = Date.now() - performance.now();
let slept = 0;

export const realTimer: Timer = {
  elapsed() {
    // On most systems the steady clock stands still while the machine sleeps.
    const steady = performance.now();
    const before = skew;
    skew = Date.now() - steady;
    if (skew - before > LEAST_SLEEP_MS) slept += skew - before;
    return steady + slept;
  },
  sleep: pause,
  after(ms, then) {
    const timeout = setTimeout(then, ms);
    return () => clearTimeout(timeout);
  },
};

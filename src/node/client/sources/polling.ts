import type { Timer } from '../../platform/clock.ts';
import { Alarm } from '../../platform/timing.ts';
import type { Source } from './source.ts';

/** A source that announces heads is asked once it has been quiet this long, in case it has gone. */
const QUIET_MS = 8000;
/** The same for one that tells when its socket closes. Only an answer shows that a chain stands still. */
const LISTENING_QUIET_MS = 20_000;
/** Announcements do not say what a source has pruned. */
const MOST_MS = 5 * 60_000;

/** Says when to ask for the tip: often, or hardly ever while announcements work. */
export class Polling {
  readonly #timer: Timer;
  readonly #alarm = new Alarm();
  #listening = false;
  /** Undefined while announcements cannot be relied on. */
  #heardAt: number | undefined;
  #height: number | undefined;

  constructor(timer: Timer) {
    this.#timer = timer;
  }

  listen(source: Source, announce: (height: number) => void, signal: AbortSignal): void {
    const onHead = (height: number): void => {
      this.#heardAt = this.#timer.elapsed();
      this.#height = height;
      announce(height);
    };
    source.watchHeads?.(onHead, signal, (listening) => {
      this.#listening = listening;
      this.#heardAt = listening ? this.#timer.elapsed() : undefined;
      // A block may have come just before the socket opened.
      this.#height = undefined;
      this.wake();
    });
  }

  /** What a poll found, if anything. A block that nobody announced brings polling back. */
  polled(height: number | undefined): void {
    if (height === undefined || height > (this.#height ?? height)) this.#heardAt = undefined;
    this.#height = height;
  }

  wake(): void {
    this.#alarm.ring();
  }

  /** Resolves when the next poll is due, which is after `leastMs` unless woken. */
  async due(leastMs: number): Promise<void> {
    const began = this.#timer.elapsed();
    for (let ms = leastMs; !(await this.#alarm.sleep(ms)) && this.#heardAt !== undefined; ) {
      const quietUntil = Math.max(began, this.#heardAt) + (this.#listening ? LISTENING_QUIET_MS : QUIET_MS);
      ms = Math.min(quietUntil, began + MOST_MS) - this.#timer.elapsed();
      if (ms <= 0) return;
    }
  }
}

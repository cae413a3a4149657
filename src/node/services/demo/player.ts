/** The clock of a recording. Everything else in the demo follows from the time that it shows. */
import { InputError } from '../../../core/verdict.ts';
import { wallClock } from '../../platform/clock.ts';

export const MAX_SPEED = 1024;

/** Milliseconds since 1970, as the recording's headers have them. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A player's state as plain data, from which another player can go on in step. */
export interface Playhead {
  readonly time: number;
  readonly speed: number;
  readonly playing: boolean;
  /** Rises with each jump back. A node cannot unlearn blocks, so each run needs new nodes. */
  readonly run: number;
}

export type PlayerCommand = Partial<Omit<Playhead, 'run'>>;

export class Player {
  readonly span: Span;
  readonly #wall: () => number;
  readonly #watchers = new Set<() => void>();
  #head: Playhead;
  #setAt: number;

  /** It starts paused at `time`. */
  constructor(span: Span, time: number = span.start, wall: () => number = wallClock) {
    this.span = span;
    this.#wall = wall;
    this.#head = { time: this.#within(time), speed: 1, playing: false, run: 0 };
    this.#setAt = wall();
  }

  /** It stops at the end, so the last block never grows old and no stall is seen. */
  readonly now = (): number => {
    const { time, speed, playing } = this.#head;
    return playing ? this.#within(time + Math.max(0, this.#wall() - this.#setAt) * speed) : time;
  };

  head(): Playhead {
    const time = this.now();
    return { ...this.#head, time, playing: this.#head.playing && time < this.span.end };
  }

  control(command: PlayerCommand): void {
    const last = this.head();
    const { time = last.time, speed = last.speed, playing = last.playing } = command;
    if (!Number.isFinite(time)) throw new InputError('The time must be a number of milliseconds since 1970.');
    if (!Number.isFinite(speed) || speed <= 0 || speed > MAX_SPEED) {
      throw new InputError(`The speed must be above 0 and at most ${MAX_SPEED}.`);
    }
    if (typeof playing !== 'boolean') throw new InputError('Playing must be true or false.');
    const target = this.#within(time);
    this.adopt({ time: target, speed, playing, run: last.run + (target < last.time ? 1 : 0) });
  }

  /** Goes on from the state that another player had at the wall-clock time `at`. */
  adopt(head: Playhead, at: number = this.#wall()): void {
    this.#head = head;
    this.#setAt = at;
    for (const watcher of [...this.#watchers]) watcher();
  }

  /** Calls `watcher` after each command. Returns the function that unsubscribes. */
  watch(watcher: () => void): () => void {
    this.#watchers.add(watcher);
    return () => void this.#watchers.delete(watcher);
  }

  #within(time: number): number {
    return Math.min(this.span.end, Math.max(this.span.start, Math.round(time)));
  }
}

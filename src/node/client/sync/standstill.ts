/** What tells a halted chain from others whose tip is old. */
import { isUnprompted, restsWhenIdle } from '../../../core/cometbft/idle.ts';
import type { Header } from '../../../core/cometbft/types.ts';
import { failureOf } from '../../../core/verdict.ts';
import type { Clock, Timer } from '../../platform/clock.ts';

/** As many as one walk by hash links gets. */
const HEADERS_JUDGED = 32;
/** A look that failed is repeated after this long. */
const LOOK_AGAIN_MS = 60_000;

export class Standstill {
  readonly #now: Clock;
  readonly #timer: Timer;
  readonly #headerAt: (height: number) => Promise<Header>;
  #caughtUpAt: number | undefined;
  #lateRise: { readonly now: number; readonly elapsed: number } | undefined;
  #look: { readonly height: number; readonly done: Promise<void>; until: number } | undefined;
  #found: { readonly height: number; readonly idle: boolean } | undefined;

  constructor(now: Clock, timer: Timer, headerAt: (height: number) => Promise<Header>) {
    this.#now = now;
    this.#timer = timer;
    this.#headerAt = headerAt;
  }

  /** The node has verified all that its sources have. `late` tells that this tip is old already. */
  caughtUp(height: number, late: boolean): void {
    if (this.#caughtUpAt !== undefined && height > this.#caughtUpAt)
      this.#lateRise = late ? { now: this.#now(), elapsed: this.#timer.elapsed() } : undefined;
    this.#caughtUpAt = height;
  }

  /** Whether old blocks still come in, as from a node that is catching up. The chain's clock may be pinned, or fast. */
  risingWithin(ms: number): boolean {
    const rise = this.#lateRise;
    return !!rise && Math.max(this.#now() - rise.now, this.#timer.elapsed() - rise.elapsed) <= ms;
  }

  /** Undefined until `look` has ended for this tip. */
  isIdle(height: number): boolean | undefined {
    return this.#found?.height === height ? this.#found.idle : undefined;
  }

  /** Reads the headers under the tip, down to `earliest` at most. Without them the chain does not count as idle. */
  look(tip: Header, earliest: number): Promise<void> {
    const { height } = tip;
    if (this.#look?.height === height && this.#timer.elapsed() < this.#look.until) return this.#look.done;
    const done = this.#read(tip, earliest)
      .catch((error) => {
        failureOf(error);
        look.until = this.#timer.elapsed() + LOOK_AGAIN_MS;
        return false;
      })
      .then((idle) => {
        if (this.#look === look) this.#found = { height, idle };
      });
    const look = { height, done, until: Number.POSITIVE_INFINITY };
    this.#look = look;
    return done;
  }

  async #read(tip: Header, earliest: number): Promise<boolean> {
    // A subnet's block 1 is dated 1970, which is no wait.
    const lowest = Math.max(2, earliest, tip.height - HEADERS_JUDGED);
    if (lowest >= tip.height || isUnprompted(await this.#headerAt(tip.height - 1), tip)) return false;
    const headers: Header[] = [];
    for (let height = lowest; height < tip.height; height++) headers.push(await this.#headerAt(height));
    return restsWhenIdle([...headers, tip]);
  }
}

/** One address may hide several nodes at different heights, so that what one request lacks, the next finds. */
import { failureOf } from '../../../core/verdict.ts';
import { Allowance } from '../../platform/allowance.ts';
import { realTimer, type Timer } from '../../platform/clock.ts';
import { WAITS } from '../../platform/retry.ts';

const BEHIND: ReadonlySet<string> = new Set(['height-not-reached', 'not-found', 'ipld-block-missing']);
/** For each kind of request: most sources are one node, and mean what they say. */
const IN_VAIN_PER_MINUTE = 1;

export class Lag {
  readonly #timer: Timer;
  readonly #doubts = new Map<string, Allowance>();
  /** Whether asking again was of use the last time. */
  #uneven = false;

  constructor(timer: Timer = realTimer) {
    this.#timer = timer;
  }

  /**
   * Runs `attempt` again while the source lacks what it asks for. `claimed` tells that the source said it had that,
   * and `highest` is the highest block that it has claimed.
   */
  async ask<T>(
    kind: string,
    claimed: boolean,
    attempt: () => Promise<T>,
    signal?: AbortSignal,
    highest = 0,
  ): Promise<T> {
    for (let retry = 0; ; retry++) {
      try {
        const value = await attempt();
        if (retry) this.#uneven = true;
        return value;
      } catch (error) {
        const { reason, facts } = failureOf(error);
        // A node that names its own tip may show that it is not the one that is behind.
        if (!BEHIND.has(reason) || (highest && Number(facts?.tip) >= highest)) throw error;
        const key = `${kind} ${claimed}`;
        const doubts = this.#doubts.get(key) ?? new Allowance(IN_VAIN_PER_MINUTE / 60, 2, this.#timer);
        this.#doubts.set(key, doubts);
        const waitMs = (claimed || this.#uneven ? WAITS.lagging : WAITS.doubted)[retry];
        if (waitMs === undefined || doubts.debtMs(1)) {
          if (retry) this.#uneven = false;
          doubts.take();
          throw error;
        }
        await this.#timer.sleep(waitMs, signal);
      }
    }
  }
}

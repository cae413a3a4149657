import { type Failure, unavailable, VerdictError } from '../../../core/verdict.ts';
import { realTimer, type Timer } from '../../platform/clock.ts';
import { EventBus } from '../../platform/events.ts';
import { Roster, tooSlow } from './roster.ts';
import type { Named, Standing } from './standing.ts';

/** For a whole piece of work, which may be several requests. */
const HEDGE_MS = 5000;

/** The sources of a Filecoin or Ethereum parent, which keep their own deadlines. One that is caught lying is not asked again. */
export class Fallback<S extends Named> extends Roster<S> {
  constructor(sources: readonly S[], events: EventBus = new EventBus(), timer: Timer = realTimer) {
    super(sources, events, timer);
  }

  #honest(): Standing<S>[] {
    // A resting source comes last, and is still asked: it may be the only one that offers this kind of answer.
    return this.standings()
      .filter(({ refuted }) => !refuted)
      .sort((a, b) => Number(a.resting) - Number(b.resting));
  }

  /** The sources that have not lied, best first. */
  get standing(): readonly S[] {
    return this.#honest().map(({ source }) => source);
  }

  /** Runs `work`, which must check what it gets, against one source after another until it succeeds. */
  async ask<T>(work: (source: S) => Promise<T>): Promise<T> {
    const candidates = this.#honest();
    if (!candidates.length) throw this.noSource();
    return this.first(
      candidates,
      async (standing, { slow, signal }) => {
        const callOff = this.timer.after(HEDGE_MS, slow);
        try {
          const value = await work(standing.source);
          if (!signal.aborted) standing.succeeded();
          return value;
        } catch (error) {
          throw this.account(standing, error);
        } finally {
          callOff();
        }
      },
      ({ source }) => tooSlow(source),
    );
  }

  /** For work that was run against one source directly. */
  blame(source: S, error: unknown): Failure {
    return this.account(this.members.get(source) as Standing<S>, error).failure;
  }

  noSource(): VerdictError {
    const lie = this.standings().findLast(({ refuted }) => refuted)?.problem;
    return lie ? new VerdictError(lie) : unavailable('no-source', 'No source is set for the parent chain.');
  }
}

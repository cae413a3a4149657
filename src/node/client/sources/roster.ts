import { type Failure, failureOf, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { Timer } from '../../platform/clock.ts';
import type { EventBus } from '../../platform/events.ts';
import { race, type Turn } from '../../platform/failover.ts';
import { LACKS, type Source } from './source.ts';
import { type Named, Standing } from './standing.ts';

const GRAVITY: Readonly<Record<Failure['verdict'], number>> = { refuted: 0, unverified: 1, unavailable: 2 };

export const tooSlow = ({ name }: Named): Failure =>
  unavailable('source-slow', `${name} was slow, and another source answered first.`).failure;

const isPrimed = ({ source }: Standing<Named>): number => Number((source as Partial<Source>).primed?.() ?? false);

/** Sources of any kind that stand in for each other: their order, failover and blame. */
export class Roster<S extends Named> {
  readonly timer: Timer;
  protected readonly events: EventBus;
  protected readonly members = new Map<S, Standing<S>>();

  constructor(sources: readonly S[], events: EventBus, timer: Timer) {
    this.events = events;
    this.timer = timer;
    for (const source of sources) this.members.set(source, new Standing(source, timer));
  }

  standings(): Standing<S>[] {
    return [...this.members.values()];
  }

  /** Those worth asking, best first. When every source is resting, all are worth a try. */
  candidates(): Standing<S>[] {
    const all = this.standings().sort((a, b) => a.rank - b.rank || isPrimed(b) - isPrimed(a));
    const ready = all.filter((standing) => !standing.resting);
    return ready.length ? ready : all;
  }

  /** The first success among `candidates`, or else the gravest of their failures. */
  protected async first<T>(
    candidates: readonly Standing<S>[],
    attempt: (standing: Standing<S>, turn: Turn) => Promise<T>,
    faultOfOvertaken: (standing: Standing<S>) => Failure | undefined,
  ): Promise<T> {
    const result = await race(candidates, attempt, (error) => !(error instanceof VerdictError));
    if (!result.won) {
      const [gravest] = result.errors.map(failureOf).sort((a, b) => GRAVITY[a.verdict] - GRAVITY[b.verdict]);
      throw gravest ? new VerdictError(gravest) : unavailable('no-sources', 'There is no source to ask.');
    }
    for (const standing of result.overtaken) {
      const fault = faultOfOvertaken(standing);
      if (fault) this.charge(standing, fault);
    }
    return result.value;
  }

  /** Holds the failure of some work to the account of the source that it used, and gives the error to throw. */
  protected account(standing: Standing<S>, error: unknown): VerdictError {
    const failure = failureOf(error);
    // A failure that names a source already came from a nested question, and was charged there.
    if (failure.source || failure.verdict === 'unverified') return error as VerdictError;
    const charged = { ...failure, source: standing.source.name };
    if (!LACKS.has(failure.reason) && failure.reason !== 'cancelled') this.charge(standing, charged);
    return new VerdictError(charged);
  }

  charge(standing: Standing<S>, failure: Failure): void {
    const source = standing.source.name;
    const repeated = standing.problem?.message === failure.message;
    standing.failed(failure);
    if (failure.verdict === 'refuted') {
      this.events.emit('source.refuted', 'error', `${source} was refuted: ${failure.message}`, { source, failure });
      standing.source.onRefuted?.(failure);
    } else this.events.emit('source.failed', repeated ? 'debug' : 'warn', failure.message, { source, failure });
  }
}

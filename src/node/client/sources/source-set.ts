import { type Failure, failureOf, messageOf, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { EventBus } from '../../platform/events.ts';
import { type Getter, LACKS, type Params, type Reply, type RequestKind, type Source } from './source.ts';
import { Standing } from './standing.ts';

export interface Patience {
  /** How long a source has to answer one request. */
  readonly deadlineMs: number;
  /** How long one request may be pending before the next source is asked as well. */
  readonly hedgeMs: number;
}

export const DEFAULT_PATIENCE: Patience = { deadlineMs: 10_000, hedgeMs: 2000 };

export type Work<T> = (get: Getter, standing: Standing) => Promise<T>;

const GRAVITY: Readonly<Record<Failure['verdict'], number>> = { refuted: 0, unverified: 1, unavailable: 2 };

/** A node's sources, in order of preference, with deadlines, failover and blame. */
export class SourceSet {
  readonly patience: Patience;
  readonly #events: EventBus;
  readonly #standings = new Map<Source, Standing>();
  readonly #pending = new Set<AbortController>();
  #closed = false;

  constructor(events: EventBus, patience: Patience = DEFAULT_PATIENCE) {
    this.#events = events;
    this.patience = patience;
  }

  add(source: Source): void {
    if (this.#standings.has(source)) return;
    this.#standings.set(source, new Standing(source));
    this.#events.emit('source.added', 'info', `Using source ${source.name}.`, { source: source.name });
  }

  remove(source: Source): void {
    if (!this.#standings.delete(source)) return;
    this.#events.emit('source.removed', 'info', `Source ${source.name} is gone.`, { source: source.name });
  }

  list(): Source[] {
    return [...this.#standings.keys()];
  }

  standings(): Standing[] {
    return [...this.#standings.values()];
  }

  /** Those worth asking, best first. When every source is resting, all are worth a try. */
  candidates(): Standing[] {
    const all = this.standings().sort((a, b) => a.rank - b.rank);
    const ready = all.filter((standing) => !standing.resting);
    return ready.length ? ready : all;
  }

  /** Abandons every pending request, and refuses new ones. */
  close(): void {
    this.#closed = true;
    for (const request of this.#pending) request.abort();
  }

  /** The first success of `work` among `candidates`, or else the gravest of their failures. */
  ask<T>(work: Work<T>, candidates: readonly Standing[] = this.candidates()): Promise<T> {
    if (!candidates.length) return Promise.reject(unavailable('no-sources', 'There is no source to ask.'));
    return new Promise((resolve, reject) => {
      const failures: Failure[] = [];
      const running = new Map<number, AbortController>();
      let started = 0;
      let settled = false;
      const settle = (outcome: () => void): void => {
        settled = true;
        for (const attempt of running.values()) attempt.abort();
        outcome();
      };
      const startNext = (): void => {
        const place = started;
        const standing = candidates[place];
        if (!standing || settled) return;
        started++;
        const attempt = new AbortController();
        running.set(place, attempt);
        const onSlow = (): void => void (started === place + 1 && startNext());
        this.use(standing, work, attempt.signal, onSlow).then(
          (value) => {
            running.delete(place);
            if (!settled)
              this.#demote(
                [...running.keys()].filter((other) => other < place).map((other) => candidates[other] as Standing),
              );
            settle(() => resolve(value));
          },
          (error) => {
            running.delete(place);
            if (!(error instanceof VerdictError)) return settle(() => reject(error));
            failures[place] = error.failure;
            startNext();
            if (running.size) return;
            const [gravest] = failures.toSorted((a, b) => GRAVITY[a.verdict] - GRAVITY[b.verdict]);
            settle(() => reject(new VerdictError(gravest as Failure)));
          },
        );
      };
      startNext();
    });
  }

  #demote(overtaken: readonly Standing[]): void {
    for (const standing of overtaken) {
      this.charge(
        standing,
        unavailable('source-slow', `${standing.source.name} was slow, and another source answered first.`).failure,
      );
    }
  }

  /** Runs `work` against one source, and holds the outcome to its account. */
  async use<T>(standing: Standing, work: Work<T>, signal?: AbortSignal, onSlow?: () => void): Promise<T> {
    let usefulReplies = 0;
    const get: Getter = async (kind, params) => {
      const reply = await this.#request(standing, kind, params, signal, onSlow);
      if (kind !== 'status') usefulReplies++;
      return reply;
    };
    try {
      const value = await work(get, standing);
      if (usefulReplies) standing.succeeded();
      return value;
    } catch (error) {
      const failure = failureOf(error);
      // A failure that names a source already came from a nested question, and was charged there.
      if (failure.source || failure.verdict === 'unverified') throw error;
      const charged = { ...failure, source: standing.source.name };
      if (!LACKS.has(failure.reason) && failure.reason !== 'cancelled') this.charge(standing, charged);
      throw new VerdictError(charged);
    }
  }

  charge(standing: Standing, failure: Failure): void {
    const source = standing.source.name;
    const repeated = standing.problem?.message === failure.message;
    standing.failed(failure);
    if (failure.verdict === 'refuted') {
      this.#events.emit('source.refuted', 'error', `${source} was refuted: ${failure.message}`, { source, failure });
      standing.source.onRefuted?.(failure);
    } else this.#events.emit('source.failed', repeated ? 'debug' : 'warn', failure.message, { source, failure });
  }

  async #request<K extends RequestKind>(
    standing: Standing,
    kind: K,
    params: Params<K>,
    signal?: AbortSignal,
    onSlow?: () => void,
  ): Promise<Reply<K>> {
    const { name } = standing.source;
    const { deadlineMs, hedgeMs } = this.patience;
    const cancelled = (): VerdictError => unavailable('cancelled', 'The request was cancelled.');
    if (this.#closed || signal?.aborted) throw cancelled();
    const request = new AbortController();
    const abort = (): void => request.abort();
    let late = false;
    const deadline = setTimeout(() => {
      late = true;
      abort();
    }, deadlineMs);
    const hedge = onSlow && setTimeout(onSlow, hedgeMs);
    signal?.addEventListener('abort', abort);
    this.#pending.add(request);
    const began = performance.now();
    let outcome = 'ok';
    try {
      // Raced, so that the deadline also holds for a source that ignores its signal.
      const aborted = new Promise<never>((_, reject) => request.signal.addEventListener('abort', reject));
      const reply = await Promise.race([aborted, standing.source.get(kind, params, request.signal)]);
      standing.latencyMs = Math.round(performance.now() - began);
      return reply;
    } catch (error) {
      let thrown =
        error instanceof VerdictError ? error : unavailable('source-error', `${name} failed: ${messageOf(error)}`);
      if (request.signal.aborted)
        thrown = late
          ? unavailable('source-timeout', `${name} did not answer within ${deadlineMs / 1000} s.`)
          : cancelled();
      outcome = thrown.failure.reason;
      throw new VerdictError({ ...thrown.failure, source: undefined });
    } finally {
      clearTimeout(deadline);
      clearTimeout(hedge);
      signal?.removeEventListener('abort', abort);
      this.#pending.delete(request);
      const ms = performance.now() - began;
      this.#events.emit('source.request', 'debug', `Asked ${name} for ${kind}: ${outcome}.`, {
        source: name,
        kind,
        ms,
        outcome,
      });
    }
  }
}

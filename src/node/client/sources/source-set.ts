import { failureOf, messageOf, unavailable, VerdictError } from '../../../core/verdict.ts';
import { realTimer, type Timer } from '../../platform/clock.ts';
import { Deadline } from '../../platform/deadline.ts';
import type { EventBus } from '../../platform/events.ts';
import { until } from '../../platform/timing.ts';
import { Roster, tooSlow } from './roster.ts';
import { type Getter, LACKS, type Params, type Reply, type RequestKind, type Source } from './source.ts';
import { Standing } from './standing.ts';

export interface Patience {
  /** How long a source has to answer one call, from when it is sent. */
  readonly deadlineMs: number;
  /** How long one request may be pending before the next source is asked as well. */
  readonly hedgeMs: number;
}

export const DEFAULT_PATIENCE: Patience = { deadlineMs: 10_000, hedgeMs: 2000 };

export type Work<T> = (get: Getter, standing: Standing) => Promise<T>;

const cancelled = (): VerdictError => unavailable('cancelled', 'The request was cancelled.');

/** The sources of a CometBFT chain, in order of preference, with a deadline on every request. */
export class SourceSet extends Roster<Source> {
  readonly patience: Patience;
  readonly #pending = new Set<Deadline>();
  #closed = false;

  constructor(events: EventBus, patience: Patience = DEFAULT_PATIENCE, timer: Timer = realTimer) {
    super([], events, timer);
    this.patience = patience;
  }

  add(source: Source): void {
    if (this.members.has(source)) return;
    this.members.set(source, new Standing(source, this.timer));
    this.events.emit('source.added', 'info', `Using source ${source.name}.`, { source: source.name });
  }

  remove(source: Source): void {
    if (!this.members.delete(source)) return;
    this.events.emit('source.removed', 'info', `Source ${source.name} is gone.`, { source: source.name });
  }

  list(): Source[] {
    return [...this.members.keys()];
  }

  get busy(): boolean {
    return this.#pending.size > 0;
  }

  /** Abandons every pending request, and refuses new ones. */
  close(): void {
    this.#closed = true;
    for (const request of this.#pending) request.cancel();
  }

  /** The first success of `work` among `candidates`, or else the gravest of their failures. */
  ask<T>(work: Work<T>, candidates: readonly Standing[] = this.candidates()): Promise<T> {
    const onlyQueued = new Set<Standing>();
    const slowRequests = new Map<Standing, Deadline>();
    return this.first(
      candidates,
      (standing, turn) =>
        this.use(standing, work, turn.signal, (request) => {
          slowRequests.set(standing, request);
          if (request.sourceMs < this.patience.hedgeMs / 2) onlyQueued.add(standing);
          else onlyQueued.delete(standing);
          turn.slow();
        }),
      (standing) =>
        slowRequests.get(standing)?.trouble ?? (onlyQueued.has(standing) ? undefined : tooSlow(standing.source)),
    );
  }

  /** Runs `work` against one source, and holds the outcome to its account. */
  async use<T>(
    standing: Standing,
    work: Work<T>,
    signal?: AbortSignal,
    onSlow?: (request: Deadline) => void,
  ): Promise<T> {
    let [usefulReplies, earlyReplies, afresh] = [0, 0, false];
    const get: Getter = async (kind, params) => {
      const early = afresh ? undefined : standing.early?.(kind, params);
      if (early) earlyReplies++;
      const reply = early ?? (await this.#request(standing, 'get', kind, params, signal, onSlow));
      if (kind !== 'status') usefulReplies++;
      return reply;
    };
    try {
      const value = await work(get, standing).catch((error) => {
        const { verdict, reason } = failureOf(error);
        if (!earlyReplies || (verdict === 'unavailable' && !LACKS.has(reason))) throw error;
        // What a source said earlier may have been honest then, so only what it says now counts against it.
        afresh = true;
        return work(get, standing);
      });
      if (usefulReplies) standing.succeeded();
      return value;
    } catch (error) {
      throw this.account(standing, error);
    }
  }

  /** Asks one source once, and holds nothing to its account. */
  glance<K extends RequestKind>(standing: Standing, kind: K, params: Params<K>): Promise<Reply<K>> {
    return this.#request(standing, 'glance', kind, params);
  }

  async #request<K extends RequestKind>(
    standing: Standing,
    way: 'get' | 'glance',
    kind: K,
    params: Params<K>,
    signal?: AbortSignal,
    onSlow?: (request: Deadline) => void,
  ): Promise<Reply<K>> {
    const { name } = standing.source;
    const { deadlineMs, hedgeMs } = this.patience;
    if (this.#closed || signal?.aborted) throw cancelled();
    const request = new Deadline(deadlineMs, this.timer);
    const cancel = (): void => request.cancel();
    const callOffHedge = onSlow && this.timer.after(hedgeMs, () => onSlow(request));
    signal?.addEventListener('abort', cancel);
    this.#pending.add(request);
    let outcome = 'ok';
    try {
      // The deadline also holds for a source that ignores its signal.
      const reply = await until(
        (standing.source[way] as Getter)(kind, params, request.signal),
        request.signal,
        cancelled,
      );
      standing.latencyMs = Math.round(request.sourceMs);
      return reply;
    } catch (error) {
      let thrown =
        error instanceof VerdictError ? error : unavailable('source-error', `${name} failed: ${messageOf(error)}`);
      if (request.signal.aborted)
        thrown = request.late
          ? unavailable('source-timeout', `${name} did not answer within ${deadlineMs / 1000} s.`)
          : cancelled();
      outcome = thrown.failure.reason;
      throw new VerdictError({ ...thrown.failure, source: undefined });
    } finally {
      request.end();
      callOffHedge?.();
      signal?.removeEventListener('abort', cancel);
      this.#pending.delete(request);
      const data = { source: name, kind, ms: request.sourceMs, outcome };
      this.events.emit('source.request', 'debug', `Asked ${name} for ${kind}: ${outcome}.`, data);
    }
  }
}

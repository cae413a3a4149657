/** Follows F3 from a trust root, one certificate after another: F3 has no way to skip. */
import { stateAt } from '../../../core/filecoin/f3/power-table.ts';
import { decisionStep, trustStep } from '../../../core/filecoin/f3/steps.ts';
import type { Decision, F3State, F3Trust } from '../../../core/filecoin/f3/types.ts';
import type { F3Checker } from '../../../core/filecoin/f3/verify.ts';
import {
  type Failure,
  failureOf,
  type Proven,
  proven,
  type Step,
  unavailable,
  VerdictError,
} from '../../../core/verdict.ts';
import type { EventBus } from '../../platform/events.ts';
import { backOff, pause } from '../../platform/timing.ts';
import type { CatchUp } from '../parent.ts';
import type { Fallback } from '../sources/fallback.ts';
import { FinalTipsets } from './final-tipsets.ts';
import { loadProgress, saveProgress, type ValueStore } from './progress-store.ts';
import type { CertificateRun, FilecoinSource } from './source.ts';

declare module '../../platform/events.ts' {
  interface EventMap {
    /** Certificates `from` to `to` were verified, which makes `epoch` final. */
    'f3.verified': { network: string; from: number; to: number; epoch: number };
    'f3.failed': { network: string; failure: Failure };
  }
}

/** About a second of checking on mainnet, after which progress is shown and stored. */
const BATCH = 32;
/** How many batches are on their way while one is checked. */
const AHEAD = 3;
const RECENT_DECISIONS = 20;
const MAX_BACK_OFF_MS = 60_000;

export interface F3ClientOptions {
  readonly trust: F3Trust;
  readonly sources: Fallback<FilecoinSource>;
  readonly checker: F3Checker;
  readonly store?: ValueStore;
  readonly events?: EventBus;
  readonly signal?: AbortSignal;
}

export interface F3Status {
  /** The last verified certificate, and the epoch that it made final. */
  readonly final?: Proven<{ readonly instance: number; readonly epoch: number }>;
  /** The last certificate that a source claims to have. */
  readonly claimedInstance?: number;
  /** Whether a sync has ever reached the sources' tip. */
  readonly caughtUp: boolean;
  readonly problem?: Failure;
  /** Newest first. */
  readonly recent: readonly Decision[];
}

export class F3Client {
  readonly trust: F3Trust;
  readonly tipsets = new FinalTipsets();
  readonly #options: F3ClientOptions;
  #state: F3State | undefined;
  #status: F3Status = { caughtUp: false, recent: [] };
  #syncing: Promise<void> | undefined;
  readonly #watchers = new Set<() => void>();

  constructor(options: F3ClientOptions) {
    this.trust = options.trust;
    this.#options = options;
  }

  /** The same object until something changes. */
  readonly status = (): F3Status => this.#status;

  /** Returns the function that stops watching. */
  readonly watch = (changed: () => void): (() => void) => {
    this.#watchers.add(changed);
    return () => void this.#watchers.delete(changed);
  };

  /** The newest state that was verified. */
  get state(): F3State | undefined {
    return this.#state;
  }

  /** Set until the first sync has ended, and again when more than a batch is left, as after a sleep. */
  catchUp(): CatchUp | undefined {
    const { caughtUp, final, claimedInstance = -1 } = this.#status;
    const verified = final ? final.value.instance + 1 - this.trust.instance : 0;
    const claimed = Math.max(verified, claimedInstance + 1 - this.trust.instance);
    return caughtUp && claimed - verified <= BATCH ? undefined : { verified, claimed };
  }

  /**
   * Verifies all that the sources have. It rejects only if none of them could be followed to its tip,
   * which it does not try for one that is more than `maxBacklog` certificates ahead.
   */
  sync(maxBacklog: number = Number.POSITIVE_INFINITY): Promise<void> {
    this.#syncing ??= this.#drainAll(maxBacklog)
      .then(
        () => this.#update({ caughtUp: true, problem: undefined, claimedInstance: this.#status.final?.value.instance }),
        (error) => {
          const failure = failureOf(error);
          if (failure.message !== this.#status.problem?.message) {
            this.#options.events?.emit('f3.failed', 'warn', failure.message, { network: this.trust.network, failure });
          }
          this.#update({ problem: failure });
          throw error;
        },
      )
      .finally(() => {
        this.#syncing = undefined;
      });
    return this.#syncing;
  }

  /** Syncs again and again, until the client's signal aborts. */
  async follow(pollMs: number): Promise<void> {
    const { signal } = this.#options;
    for (let failures = 0; !signal?.aborted; ) {
      failures = await this.sync().then(
        () => 0,
        (error) => failureOf(error) && failures + 1,
      );
      await pause(failures ? backOff(failures, 500, MAX_BACK_OFF_MS) : pollMs, signal);
    }
  }

  #update(change: Partial<F3Status>): void {
    this.#status = { ...this.#status, ...change };
    for (const changed of this.#watchers) changed();
  }

  #advance(state: F3State, last: Step): void {
    this.#state = state;
    if (!state.head) return;
    const final = { instance: state.instance - 1, epoch: state.head.epoch };
    this.#update({ final: proven(final, trustStep(this.trust), last) });
  }

  async #start(): Promise<F3State> {
    const { trust, store, sources } = this.#options;
    const stored = store && (await loadProgress(store, trust));
    if (!stored?.head) return sources.ask(async (source) => stateAt(trust, await source.powerTable(trust.instance)));
    const step: Step = {
      check: 'f3-stored',
      message: `Certificates up to ${stored.instance - 1} were verified from that root earlier, and made epoch ${stored.head.epoch} final.`,
    };
    this.tipsets.append([stored.head], step);
    this.#advance(stored, step);
    return stored;
  }

  async #drainAll(maxBacklog: number): Promise<void> {
    const { sources } = this.#options;
    this.#state ??= await this.#start();
    const failures: Failure[] = [];
    const asked = sources.standing;
    // Every source is asked, so that one which holds certificates back cannot stop finality.
    for (const source of asked) {
      await this.#drain(source, maxBacklog).catch((error) => failures.push(sources.blame(source, error)));
    }
    if (failures.length < asked.length) return;
    const worst = failures.find(({ verdict }) => verdict === 'refuted') ?? failures[0];
    throw worst ? new VerdictError(worst) : sources.noSource();
  }

  async #drain(source: FilecoinSource, maxBacklog: number): Promise<void> {
    const { trust, checker, store, events, signal } = this.#options;
    let ahead = new Map<number, Promise<CertificateRun>>();
    function batchFrom(first: number): Promise<CertificateRun> {
      const batch = ahead.get(first) ?? source.certificates(first, BATCH);
      // It may never be waited for.
      batch.catch(() => {});
      return batch;
    }
    while (!signal?.aborted) {
      const before = this.#state as F3State;
      const { pending, certificates } = await batchFrom(before.instance);
      if (pending > before.instance) this.#update({ claimedInstance: pending - 1 });
      if (pending - before.instance > maxBacklog) {
        throw unavailable(
          'f3-catching-up',
          `F3 is ${pending - before.instance} certificates past what is verified, so this reading does without it. Give a recent F3 root, or catch up once with \`sextant f3 verify --data-dir\`.`,
        );
      }
      const next = Array.from({ length: AHEAD }, (_, i) => before.instance + (i + 1) * BATCH);
      const wanted = certificates.length < BATCH ? [] : next.filter((first) => first < pending);
      ahead = new Map(wanted.map((first) => [first, batchFrom(first)]));
      if (!certificates.length) {
        if (pending <= before.instance) return;
        throw unavailable('height-pruned', `${source.name} no longer has F3 certificate ${before.instance}.`);
      }
      const { state, decisions, failure } = await checker(before, certificates.slice(0, BATCH));
      const last = decisions.at(-1);
      if (last && state.head) {
        for (const decision of decisions) this.tipsets.append(decision.chain, decisionStep(trust, decision));
        const recent = [...decisions.toReversed(), ...this.#status.recent].slice(0, RECENT_DECISIONS);
        this.#update({ recent });
        this.#advance(state, decisionStep(trust, last));
        if (store) await saveProgress(store, trust, state);
        const data = { network: trust.network, from: before.instance, to: last.instance, epoch: state.head.epoch };
        events?.emit('f3.verified', 'debug', `F3 certificate ${data.to} makes epoch ${data.epoch} final.`, data);
      }
      if (failure) throw new VerdictError(failure);
      if (state.instance >= pending) return;
    }
  }
}

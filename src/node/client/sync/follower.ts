/** The background work of a following node: watching each source, advancing the tip, filling in history. */
import { type Failure, messageOf, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { EventBus } from '../../platform/events.ts';
import { Alarm, backOff, pause } from '../../platform/timing.ts';
import { Polling } from '../sources/polling.ts';
import type { SourceSet } from '../sources/source-set.ts';
import type { Standing } from '../sources/standing.ts';
import type { HeaderSync } from './header-sync.ts';
import type { Ledger } from './ledger.ts';
import { earliestOf, probe } from './tips.ts';

export interface FollowOptions {
  /** How often a source that announces no heads is asked for its tip. */
  readonly pollMs?: number;
  /**
   * Whether to verify older blocks in the background, as far as the store has room. On by default. A function
   * tells whether anyone wants them now. While nobody does, one batch is taken every 5 s if no request is pending.
   */
  readonly history?: boolean | (() => boolean);
}

const IDLE_MS = 5000;

interface Watch {
  readonly stop: AbortController;
  readonly polling: Polling;
}

export class Follower {
  /** Why the last attempt to advance failed. */
  problem: Failure | undefined;
  readonly #sync: HeaderSync;
  readonly #ledger: Ledger;
  readonly #sources: SourceSet;
  readonly #onChange: () => void;
  readonly #watches = new Map<Standing, Watch>();
  readonly #newHead = new Alarm();
  readonly #newGap = new Alarm();
  readonly #woken = new Alarm();
  readonly #unsubscribe: (() => void)[];
  readonly #pollMs: number;
  readonly #loops: Promise<unknown>;
  #advancing = false;
  #stopped = false;

  constructor(
    sync: HeaderSync,
    ledger: Ledger,
    sources: SourceSet,
    events: EventBus,
    options: FollowOptions,
    onChange: () => void,
  ) {
    this.#sync = sync;
    this.#ledger = ledger;
    this.#sources = sources;
    this.#onChange = onChange;
    this.#pollMs = options.pollMs ?? 1000;
    this.#unsubscribe = (['source.added', 'source.removed'] as const).map((name) =>
      events.on(name, () => this.#matchSources()),
    );
    this.#matchSources();
    const { history = true } = options;
    const wanted = history === true ? () => true : history;
    this.#loops = Promise.all([this.#advanceLoop(), wanted && this.#historyLoop(wanted)]);
  }

  /** Asks every source again now. */
  wake(): void {
    for (const [standing, { polling }] of this.#watches) {
      standing.forgive();
      polling.wake();
    }
    this.#newHead.ring();
    this.#woken.ring();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    for (const unsubscribe of this.#unsubscribe) unsubscribe();
    this.#matchSources();
    this.#newHead.ring();
    this.#newGap.ring();
    this.#woken.ring();
    await this.#loops;
  }

  #matchSources(): void {
    const current = new Set(this.#stopped ? [] : this.#sources.standings());
    for (const [standing, { stop, polling }] of this.#watches) {
      if (current.delete(standing)) continue;
      stop.abort();
      polling.wake();
      this.#watches.delete(standing);
    }
    for (const standing of current) {
      const watch = { stop: new AbortController(), polling: new Polling(this.#sources.timer) };
      this.#watches.set(standing, watch);
      void this.#watch(standing, watch);
    }
    this.#newHead.ring();
  }

  async #watch(standing: Standing, { stop: { signal }, polling }: Watch): Promise<void> {
    const onHead = (height: number): void => {
      if (!standing.status) return void polling.wake();
      if (height <= standing.status.height) return;
      standing.heard({ ...standing.status, height });
      if (!standing.resting) this.#newHead.ring();
    };
    polling.listen(standing.source, onHead, signal);
    for (let misses = 0; !signal.aborted; ) {
      const before = standing.status?.height;
      await probe(this.#sources, standing, this.#ledger.tip?.header.chainId);
      if (standing.status && standing.status.height !== before && !standing.resting) this.#newHead.ring();
      this.#onChange();
      misses = standing.status ? 0 : misses + 1;
      polling.polled(standing.status?.height);
      await polling.due(misses ? backOff(misses, this.#pollMs, 10 * this.#pollMs) : this.#pollMs);
    }
  }

  async #advanceLoop(): Promise<void> {
    await this.#sync.resume();
    for (let failures = 0; !this.#stopped; ) {
      this.#onChange();
      this.#advancing = true;
      try {
        await this.#sync.advance(({ status }, tip) => status?.chainId === tip.chainId && status.height > tip.height);
        this.problem = undefined;
        failures = 0;
      } catch (error) {
        if (this.#stopped) return;
        // A fault of our own, such as a worker that will not start, must be seen too.
        this.problem =
          error instanceof VerdictError
            ? error.failure
            : unavailable('internal-error', `Sextant failed: ${messageOf(error)}`).failure;
        failures++;
      }
      this.#advancing = false;
      this.#newGap.ring();
      this.#onChange();
      await this.#newHead.sleep(failures ? backOff(failures, this.#pollMs, 30 * this.#pollMs) : IDLE_MS);
    }
  }

  /** Fills the highest gap that a source can fill. Returns whether there was one. */
  async #fillHighestGap(): Promise<boolean> {
    const { store, tip } = this.#ledger;
    const candidates = this.#sources.candidates();
    // Until a sync has ended, the highest header may be only a stop on its way.
    if (this.#advancing) return false;
    // History must leave requests for what the user is looking at.
    if (candidates[0]?.source.strained?.()) return false;
    const earliest = earliestOf(candidates);
    const ranges = store.heights();
    const [start] = ranges.at(-1) ?? [];
    const below = ranges.at(-2);
    // Filling a gap may push older heights out. Going below them all must not, or it would never end.
    if (!tip || start === undefined || (!below && !store.hasRoom())) return false;
    const count = start - Math.max(1, earliest, (below?.[1] ?? 0) + 1);
    const above = count > 0 && (await this.#ledger.get(start));
    if (!above) return false;
    await this.#sync.fillBelow(above, count);
    return (store.heights().at(-1)?.[0] ?? start) < start;
  }

  async #historyLoop(wanted: () => boolean): Promise<void> {
    for (let failures = 0, restUntil = 0; !this.#stopped; ) {
      if (!wanted() && ((await this.#woken.sleep(IDLE_MS)) || this.#sources.busy)) continue;
      try {
        if (this.#sources.timer.elapsed() >= restUntil && (await this.#fillHighestGap())) {
          failures = 0;
          this.#onChange();
          // Sources that answer from memory would otherwise never let the page draw.
          await pause(0);
          continue;
        }
      } catch (error) {
        if (!(error instanceof VerdictError)) console.error(error);
        restUntil = this.#sources.timer.elapsed() + backOff(++failures, this.#pollMs, 60_000);
      }
      await this.#newGap.sleep(IDLE_MS);
    }
  }
}

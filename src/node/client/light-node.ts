import { upperHex } from '../../core/bytes.ts';
import { type Checker, joiningChecks } from '../../core/checker.ts';
import { msFromNanos, nanosFromMs } from '../../core/cometbft/time.ts';
import type { TrustRules } from '../../core/cometbft/verify.ts';
import { NO_UPGRADES, requireKnownState, type UpgradePlan } from '../../core/ipc/upgrades.ts';
import type { BlockGetter } from '../../core/ipld.ts';
import { type Proven, proven, type Step } from '../../core/verdict.ts';
import { type Clock, type Timer, wallClock } from '../platform/clock.ts';
import { EventBus } from '../platform/events.ts';
import type { Chain, Scouting, TrustRoot, VerifiedHeader, VerifiedLightBlock } from './chain.ts';
import { Reader, type Tap } from './reader.ts';
import type { Getter, Source, StatePath } from './sources/source.ts';
import { type Patience, SourceSet } from './sources/source-set.ts';
import type { NodeStatus, Phase } from './status.ts';
import type { ChainStore } from './store/chain-store.ts';
import { memoryStore } from './store/memory.ts';
import { broadcastEvidence, type Delivery } from './sync/broadcast.ts';
import { type HeaderEntry, lightBlockOf } from './sync/entry.ts';
import { Follower, type FollowOptions } from './sync/follower.ts';
import { HeaderSync } from './sync/header-sync.ts';
import { Ledger } from './sync/ledger.ts';
import { isLate, judge, Pace } from './sync/phase.ts';
import { Prover } from './sync/prover.ts';
import { Standstill } from './sync/standstill.ts';
import { earliestOf, probeAll } from './sync/tips.ts';
import { verifiedSource } from './sync/verified-source.ts';
import { explain, quorumStep } from './sync/why.ts';

export const DEFAULT_TRUSTING_PERIOD_MS = 14 * 24 * 3_600_000;
/** CometBFT's default. */
const CLOCK_DRIFT_MS = 10_000;

export interface NodeOptions {
  readonly trust: TrustRoot;
  /** How the parent proved `trust`, where the user gave no root for this chain. Every "why" then starts with it. */
  readonly vouching?: readonly Step[];
  readonly checker: Checker;
  /** The first is the primary. Every other one is a witness, and takes over when the primary fails. */
  readonly sources?: readonly Source[];
  /** It must have been opened for this trust root. */
  readonly store?: ChainStore;
  readonly events?: EventBus;
  readonly now?: Clock;
  readonly timer?: Timer;
  readonly trustingPeriodMs?: number;
  /** Verifies every header on the way up, instead of skipping. */
  readonly sequential?: boolean;
  readonly upgrades?: UpgradePlan;
  readonly patience?: Patience;
  readonly tap?: Tap;
  readonly hints?: Scouting['hints'];
}

const CALM: ReadonlySet<Phase> = new Set(['starting', 'syncing', 'following', 'idle']);

/** A light client of one chain. It answers questions on demand, and after `follow` also keeps up with the tip. */
export class LightNode implements Chain {
  readonly trust: TrustRoot;
  readonly now: Clock;
  readonly events: EventBus;
  readonly checker: Checker;
  readonly sources: SourceSet;
  readonly scouting: Scouting;
  readonly trustingPeriodMs: number;
  readonly sequential: boolean;
  /** The root, where the parent vouches for it. */
  readonly vouchedRoot: Proven<TrustRoot> | undefined;
  #upgrades: UpgradePlan;
  readonly #tap: Tap | undefined;
  readonly #ledger: Ledger;
  readonly #prover: Prover;
  readonly #reader: Reader;
  readonly #sync: HeaderSync;
  readonly #standstill: Standstill;
  readonly #pace = new Pace();
  readonly #watchers = new Set<() => void>();
  #follower: Follower | undefined;
  #caughtUp: Promise<void> | undefined;
  #crossChecked: Promise<void> | undefined;
  #phase: Phase = 'starting';

  constructor(options: NodeOptions) {
    const { trust, sequential = false } = options;
    const checker = joiningChecks(options.checker);
    const events = options.events ?? new EventBus();
    this.trust = trust;
    this.vouchedRoot = options.vouching && proven(trust, options.vouching);
    this.checker = checker;
    this.events = events;
    this.sequential = sequential;
    this.now = options.now ?? wallClock;
    this.trustingPeriodMs = options.trustingPeriodMs ?? DEFAULT_TRUSTING_PERIOD_MS;
    this.sources = new SourceSet(events, options.patience, options.timer);
    this.#standstill = new Standstill(this.now, this.sources.timer, async (at) => (await this.#sync.entry(at)).header);
    this.#upgrades = options.upgrades ?? NO_UPGRADES;
    this.#tap = options.tap;
    this.#ledger = new Ledger(options.store ?? memoryStore());
    this.#prover = new Prover(checker, events, () => this.#rules());
    this.#reader = new Reader(this.sources, options.tap);
    this.#sync = new HeaderSync({
      trust,
      sequential,
      events,
      sources: this.sources,
      ledger: this.#ledger,
      prover: this.#prover,
      ask: this.#reader.askSources,
    });
    this.scouting = {
      sources: this.sources,
      verified: this.asSource(),
      wayTo: (height) => this.#sync.wayTo(height),
      ipld: (cid) => this.#reader.block(cid),
      hints: options.hints,
    };
    for (const source of options.sources ?? []) this.sources.add(source);
  }

  #rules(): TrustRules {
    return {
      now: nanosFromMs(this.now()),
      trustingPeriod: nanosFromMs(this.trustingPeriodMs),
      clockDrift: nanosFromMs(CLOCK_DRIFT_MS),
    };
  }

  async #explain(entry: HeaderEntry): Promise<Step[]> {
    const [pinned, ...steps] = await explain(entry, this.#ledger, this.trust);
    return [...(this.vouchedRoot?.why ?? [pinned as Step]), ...steps];
  }

  async #proven(entry: HeaderEntry): Promise<Proven<VerifiedHeader>> {
    return proven({ header: entry.header, hash: entry.hash }, await this.#explain(entry));
  }

  async tip(): Promise<Proven<VerifiedHeader>> {
    if (!this.#follower) {
      this.#caughtUp ??= this.refresh().catch((error) => {
        this.#caughtUp = undefined;
        throw error;
      });
      await this.#caughtUp;
    }
    const tip = await this.#sync.trusted();
    this.#sync.guard.require();
    return this.#proven(tip);
  }

  /** Asks the sources for their tips now, and verifies the highest. */
  async refresh(): Promise<void> {
    await this.#sync.catchUp();
    const { chainId, height } = (this.#ledger.tip as HeaderEntry).header;
    this.#tap?.({ kind: 'status', params: {}, reply: { chainId, height, earliest: 1 } });
    this.#changed();
  }

  /** Makes the next `tip` ask the sources again, for a node that lives long and does not follow. */
  forgetTip(): void {
    this.#caughtUp = undefined;
  }

  /** A node that has gone to the tip, or follows it, has asked its witnesses on the way. */
  async #crossCheck(): Promise<void> {
    if (this.#follower || this.#caughtUp) return;
    this.#crossChecked ??= this.#sync.crossCheckStored();
    await this.#crossChecked;
  }

  async header(height: number): Promise<Proven<VerifiedHeader>> {
    await this.#crossCheck();
    return this.#proven(await this.#sync.entry(height));
  }

  async lightBlock(height: number): Promise<Proven<VerifiedLightBlock>> {
    await this.#crossCheck();
    const entry = await this.#sync.signedEntry(height);
    return proven(lightBlockOf(entry), await this.#explain(entry), quorumStep(entry));
  }

  ask<T>(work: (get: Getter, sourceName: () => string) => Promise<T>): Promise<T> {
    return this.#reader.ask(work);
  }

  readonly ipld: BlockGetter = (cid) => this.#reader.ipld(cid);

  prefetch(path: StatePath): Promise<void> {
    return this.#reader.prefetch(path);
  }

  async requireKnownState(height: number): Promise<void> {
    requireKnownState(this.#upgrades, height);
  }

  get upgrades(): UpgradePlan {
    return this.#upgrades;
  }

  set upgrades(plan: UpgradePlan) {
    this.#upgrades = plan;
    this.#changed();
  }

  /** Keeps up with the tip until `close`. */
  follow(options: FollowOptions = {}): void {
    // A slow witness must not hold up every block. If it proves a fork later, the node stops then.
    this.#sync.witnesses.waitMs = this.sources.patience.hedgeMs;
    this.#follower ??= new Follower(this.#sync, this.#ledger, this.sources, this.events, options, () =>
      this.#changed(),
    );
  }

  /** Asks every source again at once: for when a tab wakes or the network returns. */
  wake(): void {
    this.#follower?.wake();
  }

  status(): NodeStatus {
    const status = this.#status();
    const { phase, tip } = status;
    // A following node is about to know whether the chain is only idle, and raises no alarm before.
    const unsure = phase === 'halted' && this.#follower && this.#standstill.isIdle(tip?.height ?? 0) === undefined;
    return unsure ? { ...status, phase: 'syncing', problem: undefined } : status;
  }

  /** Like `status`, but it first asks what tells a halted chain from one that is idle, or whose tip is rising. */
  async settledStatus(): Promise<NodeStatus> {
    const { phase, chainId } = this.#status();
    if (phase === 'halted' && !this.#follower) await probeAll(this.sources, chainId as string);
    if (this.#status().phase === 'halted') await this.#lookAtStandstill();
    return this.status();
  }

  #lookAtStandstill(): Promise<void> {
    return this.#standstill.look((this.#ledger.tip as HeaderEntry).header, earliestOf(this.sources.standings()));
  }

  #status(): NodeStatus {
    const { tip, root, verified } = this.#ledger;
    const standings = this.sources.standings();
    const claims = standings.flatMap(({ status, problem }) => (status && !problem ? status.height : []));
    const claimedHeight = claims.length ? Math.max(...claims) : undefined;
    for (const entry of [root, tip]) if (entry) this.#pace.see(entry.header);
    const { intervalMs } = this.#pace;
    if (tip && claimedHeight !== undefined && claimedHeight <= tip.header.height + 1)
      this.#standstill.caughtUp(tip.header.height, isLate(tip.header, this.#rules(), intervalMs));
    const time = tip && msFromNanos(tip.header.time);
    return {
      ...judge({
        tip: tip?.header,
        rules: this.#rules(),
        fork: this.#sync.guard.failure,
        problem: this.#follower?.problem,
        standings,
        claimedHeight,
        intervalMs,
        standstill: this.#standstill,
        upgrades: this.#upgrades.upgrades,
      }),
      chainId: tip?.header.chainId,
      tip: tip && { height: tip.header.height, hash: upperHex(tip.hash), time: time as number },
      claimedHeight,
      trustedUntil: time === undefined ? undefined : time + this.trustingPeriodMs,
      blockIntervalMs: intervalMs,
      verified,
      sources: standings.map((standing) => standing.report()),
      fork: this.#sync.guard.fork,
    };
  }

  /** Calls `watcher` whenever `status()` may have changed. Returns the function that unsubscribes. */
  watchStatus(watcher: () => void): () => void {
    this.#watchers.add(watcher);
    return () => void this.#watchers.delete(watcher);
  }

  #changed(): void {
    this.#tell();
    if (this.#follower && this.#status().phase === 'halted')
      this.#lookAtStandstill().then(() => this.#tell(), console.error);
  }

  #tell(): void {
    const { phase, problem } = this.status();
    if (phase !== this.#phase) {
      this.#phase = phase;
      this.events.emit('sync.phase', CALM.has(phase) ? 'info' : 'warn', problem?.message ?? `The node is ${phase}.`, {
        phase,
        reason: problem?.reason,
      });
    }
    for (const watcher of this.#watchers) watcher();
  }

  broadcastEvidence(): Promise<Delivery[]> {
    return broadcastEvidence(this.#sync.guard.fork, this.sources);
  }

  /** What this node has verified, as a source for others. */
  asSource(): Source {
    return verifiedSource(this.#ledger, this.#prover, this.#reader.cache, this.#sync.guard);
  }

  async close(): Promise<void> {
    this.sources.close();
    await this.#follower?.stop();
    this.#ledger.close();
    this.#prover.close();
    this.#reader.cache.close();
  }
}

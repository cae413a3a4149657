import type { NodeStatus } from '../../client/status.ts';
import type { Database } from '../../client/store/database.ts';
import { memoryBudget, memoryReport, trackMemory } from '../../platform/caches.ts';
import type { Clock } from '../../platform/clock.ts';
import type { NodeEvent } from '../../platform/events.ts';
import type { FinalityFigures } from '../../prove/finality/follower.ts';
import { defineMetrics, type MetricSet } from './definitions.ts';
import { checksAfter, PARENT, type Recorders, recordersFor, SUBNET, setChecks } from './from-events.ts';
import { type Labels, MAX_SERIES } from './registry.ts';

const SERIES_BYTES = 300;
const SOURCE_STATES = ['untried', 'ok', 'failing', 'refuted'] as const;

interface Followed {
  readonly now: Clock;
  status(): NodeStatus;
}

/** What is asked for its state at each scrape. */
export interface Observed {
  readonly subnet?: Followed;
  readonly parent?: Followed;
  readonly database?: Database;
  /** For a network that was connecting before its events were heard. */
  readonly countPeers?: () => number;
}

/** Counts the event stream, and renders it along with the state of the nodes, caches and storage. */
export class Metrics {
  readonly all: MetricSet = defineMetrics();
  observed: Observed;
  /** Fendermint puts it on every series. */
  subnetId: string | undefined;
  readonly #recorders: Recorders = recordersFor(this.all);
  #checks: FinalityFigures['checks'] = [];
  readonly close: () => void = trackMemory({
    name: 'Metric series',
    kind: 'queue',
    read: () => {
      const metrics = Object.values(this.all);
      const entries = metrics.reduce((sum, { size }) => sum + size, 0);
      return { entries, maxEntries: metrics.length * (MAX_SERIES + 1), bytes: entries * SERIES_BYTES };
    },
  });

  constructor(observed: Observed = {}) {
    this.observed = observed;
  }

  /** A listener for the event stream. It never throws. */
  readonly record = (event: NodeEvent): void => {
    const { name, data, chain = SUBNET } = event;
    try {
      this.#recorders[name]?.(data as never, chain);
      this.#checks = checksAfter(event) ?? this.#checks;
      if (name === 'finality.updated') this.subnetId = data.subnetId ?? this.subnetId;
      // A bridge has no one subnet: each chain that it verifies is told apart by a label.
      if (name === 'sync.tip' && !this.observed.subnet)
        this.all.ipc_consensus_block_committed_height.set(data.height, { chain });
    } catch {
      this.tracingError(name);
    }
  };

  readonly tracingError = (event: string): void => this.all.ipc_tracing_errors.add(1, { event });

  /** Brings the figures that are read, not counted, up to date. */
  collect(withMemory = true): MetricSet {
    const { subnet, parent, database, countPeers } = this.observed;
    const { all } = this;
    for (const metric of [all.sextant_phase, all.sextant_source_received_bytes_total]) metric.clear();
    if (subnet) {
      all.ipc_consensus_block_committed_height.clear();
      all.ipc_consensus_block_committed_height.set(this.#collectNode(SUBNET, subnet));
    }
    if (parent) this.#collectNode(PARENT, parent);
    setChecks(all, this.#checks, subnet?.now());
    if (countPeers) all.sextant_peers.set(countPeers());
    if (withMemory) this.#collectMemory();
    const usage = database?.usage();
    all.sextant_storage_bytes.set(usage?.bytes);
    all.sextant_storage_budget_bytes.set(usage?.budgetBytes);
    return all;
  }

  /** The body of `/metrics`, with the series of the process's other `networks`, by name. Memory is told once. */
  render(networks: ReadonlyMap<string, Metrics> = new Map()): string {
    const others = [...networks].map(([network, one]) => ({
      all: one.collect(false),
      common: { ...one.#labels(), network },
    }));
    return Object.entries(this.collect())
      .map(([key, metric]) =>
        metric.render(
          this.#labels(),
          others.map(({ all, common }) => all[key as keyof MetricSet].series(common)).join(''),
        ),
      )
      .join('');
  }

  #labels(): Labels {
    return this.subnetId ? { subnet_id: this.subnetId } : {};
  }

  /** Returns the verified height. */
  #collectNode(chain: string, node: Followed): number | undefined {
    const { all } = this;
    const { phase, tip, claimedHeight, trustedUntil, sources } = node.status();
    const lag = tip && claimedHeight !== undefined ? Math.max(0, claimedHeight - tip.height) : undefined;
    // After a fork, the tip is only one of two that were signed.
    const height = phase === 'forked' ? undefined : tip?.height;
    all.sextant_phase.set(1, { chain, phase });
    all.sextant_verified_height.set(height, { chain });
    all.sextant_lag_blocks.set(lag, { chain });
    all.sextant_tip_age_seconds.set(tip && (node.now() - tip.time) / 1000, { chain });
    all.sextant_trust_left_seconds.set(trustedUntil && (trustedUntil - node.now()) / 1000, { chain });
    for (const state of SOURCE_STATES) {
      all.sextant_sources.set(sources.filter((source) => source.state === state).length, { chain, state });
    }
    for (const { name, bytes } of sources) all.sextant_source_received_bytes_total.set(bytes, { chain, source: name });
    return height;
  }

  #collectMemory(): void {
    const { all } = this;
    const figures = [
      [all.sextant_cache_bytes, 'bytes'],
      [all.sextant_cache_limit_bytes, 'maxBytes'],
      [all.sextant_cache_entries, 'entries'],
      [all.sextant_cache_hits_total, 'hits'],
      [all.sextant_cache_misses_total, 'misses'],
    ] as const;
    const report = memoryReport();
    all.sextant_memory_budget_bytes.set(memoryBudget());
    for (const [metric, figure] of figures) {
      metric.clear();
      for (const holder of report) metric.set(holder[figure], { cache: holder.name, kind: holder.kind });
    }
  }
}

/** What each event does to the metrics. */
import { DIAGNOSIS_CODES } from '../../../core/ipc/diagnosis.ts';
import type { Reason } from '../../../core/verdict.ts';
import type { EventMap, EventName, NodeEvent } from '../../platform/events.ts';
import type { FinalityFigures } from '../../prove/finality/follower.ts';
import type { MetricSet } from './definitions.ts';

declare module '../../platform/events.ts' {
  interface EventMap {
    /** The bridge emits it, and this layer may not import the bridge. */
    'bridge.head': { chain: string; height: number };
  }
}

/** The label that the events of the subnet's parent carry. */
export const PARENT = 'parent';
export const SUBNET = 'subnet';

export type Recorders = { readonly [Name in EventName]?: (data: EventMap[Name], chain: string) => void };

export const ACQUIRED_BY = { source: 'sextant' } as const;

const RUNGS = {
  committed: 'committed',
  checkpointed: 'checkpointed',
  submitted: 'submitted',
  recorded: 'recorded',
  parentFinal: 'parent-final',
} as const;

const gap = (ahead?: number, behind?: number): number | undefined =>
  ahead === undefined || behind === undefined ? undefined : Math.max(0, ahead - behind);

/** A figure that can no longer be proven loses its series, so that none goes stale in silence. */
function setFinality(metrics: MetricSet, figures: Partial<FinalityFigures>): void {
  for (const [figure, rung] of Object.entries(RUNGS)) {
    metrics.sextant_finality_height.set(figures[figure as keyof typeof RUNGS], { rung });
  }
  metrics.sextant_executed_height.set(figures.executed);
  metrics.sextant_waiting_batch_bytes.set(figures.batchBytes);
  metrics.ipc_bottomup_checkpoint_finalized_height.set(figures.submitted);
  metrics.ipc_topdown_parent_finality_committed_height.set(figures.parentFinality);
  metrics.ipc_topdown_parent_finality_latest_acquired_height.set(figures.parentHeight, ACQUIRED_BY);
  metrics.sextant_checkpoint_lag_blocks.set(gap(figures.checkpointed, figures.submitted));
  metrics.sextant_parent_finality_lag_blocks.set(gap(figures.parentHeight, figures.parentFinality));
  metrics.sextant_pending_messages.set(figures.pendingMessages);
  metrics.sextant_pending_top_down_messages.set(figures.pendingTopDown);
  metrics.sextant_signed_power_ratio.set(figures.signedPowerShare);
}

/** An unknown check has no gauge of its own, and one whose evidence has gone stale by `now` is unknown. */
export function setChecks(metrics: MetricSet, checks: FinalityFigures['checks'], now = -Infinity): void {
  const { sextant_diagnosis: gauge, sextant_checks_unknown: unknown } = metrics;
  for (const metric of [gauge, unknown]) metric.clear();
  for (const { code, outcome, staleAt = Infinity, reason = 'evidence-stale' } of checks) {
    if (outcome === 'unknown' || now > staleAt) unknown.add(1, { reason });
    else gauge.set(Number(outcome === 'raised'), { kind: code });
  }
}

/** What an event leaves of the checks, if it bears on them. */
export function checksAfter({ name, data, chain = SUBNET }: NodeEvent): FinalityFigures['checks'] | undefined {
  if (name === 'finality.updated') return data.checks;
  const forked = name === 'sync.fork' || (name === 'sync.phase' && data.phase === 'forked');
  if (name !== 'finality.failed' && !(forked && (chain === SUBNET || chain === PARENT))) return undefined;
  const reason: Reason = forked ? 'fork-detected' : 'internal-error';
  return DIAGNOSIS_CODES.map((code) => ({ code, outcome: 'unknown', reason }));
}

function setCheckpoint(metrics: MetricSet, checkpoint: Partial<EventMap['finality.checkpoint']>): void {
  metrics.ipc_bottomup_checkpoint_created_height.set(checkpoint.height);
  metrics.ipc_bottomup_checkpoint_created_msgcount.set(checkpoint.messages);
  metrics.ipc_bottomup_checkpoint_created_confignum.set(checkpoint.configurationNumber);
}

export function recordersFor(metrics: MetricSet): Recorders {
  const verdict = (subject: string, chain: string, of: { verdict: string; reason?: string }, count = 1): void =>
    metrics.sextant_verdicts_total.add(count, { chain, subject, verdict: of.verdict, reason: of.reason ?? '' });
  const peers = new Set<string>();
  let proven: EventMap['finality.checkpoint'] | undefined;

  /** The last checkpoint that was proven has series only while it is known to be the newest. */
  function update(figures: Partial<FinalityFigures>): void {
    setFinality(metrics, figures);
    setCheckpoint(metrics, proven && proven.height === figures.checkpointed ? proven : {});
  }

  /** After a fork, what was proven may be of the forged branch. */
  function withdraw(chain: string): void {
    metrics.ipc_consensus_block_committed_height.set(undefined, { chain });
    if (chain === SUBNET || chain === PARENT) setFinality(metrics, {});
    if (chain === SUBNET) setCheckpoint(metrics, {});
  }

  return {
    'sync.verified'({ from, to, link, signatures }, chain) {
      metrics.sextant_headers_verified_total.add(to - from + 1, { chain, link });
      metrics.sextant_signatures_checked_total.add(signatures, { chain });
      verdict('header', chain, { verdict: 'verified' }, to - from + 1);
    },
    'sync.bisected': (_, chain) => metrics.sextant_bisections_total.add(1, { chain }),
    'source.failed': ({ failure }, chain) => verdict('source', chain, failure),
    'source.refuted': ({ failure }, chain) => verdict('source', chain, failure),
    'source.request'({ source, kind, ms, outcome }, chain) {
      metrics.sextant_source_requests_total.add(1, { chain, kind, outcome });
      metrics.sextant_source_request_seconds.add(ms / 1000, { chain, kind });
      if (chain !== PARENT) return;
      const labels = { method: kind, source, status: outcome === 'ok' ? 'success' : 'error' };
      metrics.ipc_topdown_parent_rpc_call_total.add(1, labels);
      metrics.ipc_topdown_parent_rpc_call_latency_secs.add(ms / 1000, labels);
    },
    'sync.fork': (_, chain) => withdraw(chain),
    'sync.phase': ({ phase }, chain) => phase === 'forked' && withdraw(chain),
    'finality.updated': update,
    'finality.failed': () => update({}),
    'finality.unproven': () => setCheckpoint(metrics, {}),
    'finality.checkpoint'(checkpoint, chain) {
      proven = checkpoint;
      setCheckpoint(metrics, checkpoint);
      metrics.ipc_bottomup_checkpoint_created_total.add(1);
      verdict('checkpoint', chain, { verdict: 'verified' });
    },
    'replay.finished'(outcome, chain) {
      metrics.sextant_replay_seconds.add(outcome.ms / 1000, { kind: outcome.kind });
      verdict('replay', chain, outcome);
    },
    'f3.verified': ({ from, to }, chain) => verdict('certificate', chain, { verdict: 'verified' }, to - from + 1),
    'f3.failed': ({ failure }, chain) => verdict('certificate', chain, failure),
    'peer.connected': ({ peer }) => metrics.sextant_peers.set(peers.add(peer).size),
    'peer.disconnected'({ peer }) {
      peers.delete(peer);
      metrics.sextant_peers.set(peers.size);
    },
    'peer.banned': () => metrics.sextant_peers_banned_total.add(1),
    'peer.dial-failed': () => metrics.sextant_peer_dial_failures_total.add(1),
    'peer.served'({ kind, bytes, outcome }) {
      metrics.sextant_peer_requests_total.add(1, { kind, outcome });
      metrics.sextant_peer_sent_bytes_total.add(bytes);
    },
    'gossip.checked': ({ outcome }) => metrics.sextant_gossip_messages_total.add(1, { outcome }),
    'vote.counted': ({ validator, height }) =>
      metrics.ipc_topdown_parent_finality_voting_latest_received_height.set(height, { validator }),
    'vote.quorum'({ height, power }) {
      metrics.ipc_topdown_parent_finality_voting_quorum_height.set(height);
      metrics.ipc_topdown_parent_finality_voting_quorum_weight.set(Number(power));
    },
    'bridge.head': ({ chain, height }) => metrics.sextant_bridge_relayed_height.set(height, { chain }),
    'storage.problem': ({ reason }) => metrics.sextant_storage_problems_total.add(1, { reason }),
  };
}

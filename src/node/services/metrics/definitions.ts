/**
 * Every metric. Those named `ipc_` are Fendermint's own names and types, for figures that Sextant
 * proves, so that an operator's queries work on either.
 */
import { Metric, type MetricType } from './registry.ts';

const DEFINITIONS = {
  ipc_consensus_block_committed_height: ['gauge', 'The newest verified block of the subnet.'],
  ipc_bottomup_checkpoint_created_total: ['counter', 'Checkpoints proven since the start.'],
  ipc_bottomup_checkpoint_created_height: ['gauge', 'The newest checkpoint that a verified app hash commits to.'],
  ipc_bottomup_checkpoint_created_msgcount: ['gauge', 'The messages in that checkpoint.'],
  ipc_bottomup_checkpoint_created_confignum: ['gauge', 'The next configuration number in that checkpoint.'],
  ipc_bottomup_checkpoint_finalized_height: ['gauge', 'The newest checkpoint in the proven state of the parent.'],
  ipc_topdown_parent_finality_committed_height: ['gauge', 'The newest parent block that is final in the subnet.'],
  ipc_topdown_parent_finality_latest_acquired_height: ['gauge', 'The newest verified block of the parent.'],
  ipc_topdown_parent_finality_voting_latest_received_height: ['gauge', 'The newest checked vote of each validator.'],
  ipc_topdown_parent_finality_voting_quorum_height: [
    'gauge',
    'The newest parent block with a quorum of checked votes.',
  ],
  ipc_topdown_parent_finality_voting_quorum_weight: ['gauge', 'The power behind that quorum.'],
  ipc_topdown_parent_rpc_call_total: ['counter', 'Requests that Sextant made to sources of the parent.'],
  ipc_topdown_parent_rpc_call_latency_secs: ['histogram', 'How long those requests took.'],
  // It only rises, but promtool refuses a counter whose name does not end in _total.
  ipc_tracing_errors: ['untyped', 'Events that the journal or the metrics failed to record.'],

  sextant_phase: ['gauge', 'One for the phase that the node of a chain is in.'],
  sextant_verified_height: ['gauge', 'The newest verified block.'],
  sextant_lag_blocks: ['gauge', 'How far the highest tip that a source claims is ahead of it.'],
  sextant_tip_age_seconds: ['gauge', 'The age of the newest verified block.'],
  sextant_trust_left_seconds: ['gauge', 'The time until trust in that block expires.'],
  sextant_headers_verified_total: ['counter', 'Headers verified, by how they link to the trust root.'],
  sextant_signatures_checked_total: ['counter', 'Signatures in the commits of those headers.'],
  sextant_bisections_total: ['counter', 'Skips that lacked trust and were halved.'],
  sextant_verdicts_total: ['counter', 'Verdicts on headers, checkpoints, replays and the answers of sources.'],
  sextant_sources: ['gauge', 'Sources by their standing.'],
  sextant_source_received_bytes_total: ['counter', 'Bytes received from each source.'],
  sextant_source_requests_total: ['counter', 'Requests to sources, by kind and outcome.'],
  sextant_source_request_seconds: ['histogram', 'How long those requests took.'],
  sextant_finality_height: ['gauge', 'The newest block of the subnet on each rung of the finality ladder.'],
  sextant_checkpoint_lag_blocks: ['gauge', 'Blocks that are checkpointed and not yet submitted to the parent.'],
  sextant_parent_finality_lag_blocks: ['gauge', 'Verified parent blocks that are not yet final in the subnet.'],
  sextant_pending_messages: ['gauge', 'Bottom-up messages that are sent and not yet executed on the parent.'],
  sextant_pending_top_down_messages: ['gauge', 'Top-down messages that are sent and not yet applied in the subnet.'],
  sextant_signed_power_ratio: ['gauge', 'The share of the power that signs recent blocks.'],
  sextant_waiting_batch_bytes: [
    'gauge',
    "The size of the next checkpoint's message event. Over 8192 crashes the subnet.",
  ],
  sextant_diagnosis: ['gauge', 'One while a check is raised, zero while it is clear, and absent while it is unknown.'],
  sextant_checks_unknown: ['gauge', 'Checks that cannot be judged, by reason.'],
  sextant_executed_height: ['gauge', 'The newest block that audit mode has re-executed.'],
  sextant_replay_seconds: ['histogram', 'How long replays took.'],
  sextant_peers: ['gauge', 'Connected libp2p peers.'],
  sextant_peers_banned_total: ['counter', 'Peers that were banned.'],
  sextant_peer_dial_failures_total: ['counter', 'Dials that failed.'],
  sextant_peer_requests_total: ['counter', 'Requests of peers that were answered, by kind and outcome.'],
  sextant_peer_sent_bytes_total: ['counter', 'Bytes in those answers.'],
  sextant_gossip_messages_total: ['counter', 'Gossip by the outcome of its check.'],
  sextant_bridge_relayed_height: ['gauge', 'The tip that a bridge passes on. It is not verified.'],
  sextant_reported: ['gauge', 'What the compared Fendermint node says of itself. It is not verified.'],
  sextant_memory_budget_bytes: ['gauge', 'The budget that caches and signature tables share.'],
  sextant_cache_bytes: ['gauge', 'What each cache, queue and table holds.'],
  sextant_cache_limit_bytes: ['gauge', 'The most that it may hold.'],
  sextant_cache_entries: ['gauge', 'Its entries.'],
  sextant_cache_hits_total: ['counter', 'Look-ups that it answered.'],
  sextant_cache_misses_total: ['counter', 'Look-ups that it could not answer.'],
  sextant_storage_bytes: ['gauge', 'What is stored.'],
  sextant_storage_budget_bytes: ['gauge', 'The most that may be stored.'],
  sextant_storage_problems_total: ['counter', 'Problems with storage, by reason.'],
} as const satisfies Record<string, readonly [MetricType, string]>;

export type MetricSet = { readonly [Name in keyof typeof DEFINITIONS]: Metric };

export function defineMetrics(): MetricSet {
  return Object.fromEntries(
    Object.entries(DEFINITIONS).map(([name, [type, help]]) => [name, new Metric(name, type, help)]),
  ) as MetricSet;
}

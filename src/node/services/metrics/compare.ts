/**
 * Puts what a Fendermint node says of itself beside what Sextant has proven. The two are read at
 * different moments, so a difference is described, and never called a lie.
 */
import { formatSubnetId, parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import { unavailable } from '../../../core/verdict.ts';
import type { MetricSet } from './definitions.ts';
import { ACQUIRED_BY } from './from-events.ts';
import type { Metrics } from './metrics.ts';
import type { Labels } from './registry.ts';
import type { Sample } from './scrape.ts';

interface Figure {
  readonly metric: keyof MetricSet;
  readonly label: string;
  readonly labels?: Labels;
  /** It describes the newest checkpoint, so it can be compared only when both mean the same one. */
  readonly ofCheckpoint?: boolean;
}

const FIGURES: readonly Figure[] = [
  { metric: 'ipc_consensus_block_committed_height', label: 'Committed block' },
  { metric: 'ipc_bottomup_checkpoint_created_height', label: 'Newest checkpoint' },
  { metric: 'ipc_bottomup_checkpoint_created_msgcount', label: 'Its messages', ofCheckpoint: true },
  { metric: 'ipc_bottomup_checkpoint_created_confignum', label: 'Its configuration number', ofCheckpoint: true },
  { metric: 'ipc_bottomup_checkpoint_finalized_height', label: 'Checkpoint held by the parent' },
  { metric: 'ipc_topdown_parent_finality_committed_height', label: 'Parent block final in the subnet' },
  {
    metric: 'ipc_topdown_parent_finality_latest_acquired_height',
    label: 'Newest parent block',
    labels: ACQUIRED_BY,
  },
  { metric: 'ipc_topdown_parent_finality_voting_quorum_height', label: 'Parent block with a quorum of votes' },
];

export interface ComparedFigure {
  readonly metric: string;
  readonly label: string;
  readonly reported?: number;
  readonly proven?: number;
  readonly outcome: 'agrees' | 'ahead' | 'behind' | 'differs' | 'unknown';
  readonly remark: string;
}

type Judgement = Pick<ComparedFigure, 'outcome' | 'remark'>;

function judge(figure: Figure, reported?: number, proven?: number, sameCheckpoint?: boolean): Judgement {
  const unknown = (remark: string): Judgement => ({ outcome: 'unknown', remark });
  if (reported === undefined) return unknown('The node does not report it.');
  if (proven === undefined) return unknown('Sextant has no proof of it.');
  if (figure.ofCheckpoint && !sameCheckpoint) return unknown('They do not describe the same checkpoint.');
  if (reported === proven) return { outcome: 'agrees', remark: 'They agree.' };
  if (figure.ofCheckpoint) return { outcome: 'differs', remark: 'The node differs from the proven checkpoint.' };
  if (reported === 0) return unknown('The node has never set it.');
  return reported > proven
    ? { outcome: 'ahead', remark: `The node is ${reported - proven} ahead of what is proven.` }
    : { outcome: 'behind', remark: `The node is ${proven - reported} behind.` };
}

function spelling(subnetId: string): string {
  try {
    return formatSubnetId(parseSubnetId(subnetId));
  } catch {
    return subnetId.slice(0, 120);
  }
}

/** Throws an `unavailable` verdict if the samples are not Fendermint's, or are another subnet's. */
export function compareFigures(samples: readonly Sample[], metrics: Metrics): ComparedFigure[] {
  const own = metrics.collect();
  const sampleOf = (metric: string): Sample | undefined =>
    samples.find(({ name, value }) => name === metric && Number.isFinite(value));
  const known = FIGURES.map(({ metric }) => sampleOf(metric)).find(Boolean);
  if (!known) {
    throw unavailable('metrics-not-fendermint', 'These are not Fendermint’s metrics, which it serves on port 9184.');
  }
  const theirs = known.labels.subnet_id && spelling(known.labels.subnet_id);
  if (theirs && metrics.subnetId && theirs !== spelling(metrics.subnetId)) {
    throw unavailable('metrics-other-subnet', `These metrics are of ${theirs}, not of ${metrics.subnetId}.`);
  }
  const checkpoint = own.ipc_bottomup_checkpoint_created_height;
  const sameCheckpoint = sampleOf(checkpoint.name)?.value === checkpoint.get();
  return FIGURES.map((figure) => {
    const { metric, label, labels } = figure;
    const [reported, proven] = [sampleOf(metric)?.value, own[metric].get(labels)];
    return { metric, label, reported, proven, ...judge(figure, reported, proven, sameCheckpoint) };
  });
}

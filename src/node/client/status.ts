import type { Failure } from '../../core/verdict.ts';
import type { Ranges } from '../platform/ranges.ts';

export type Phase =
  /** The trust root has not been fetched and checked yet. */
  | 'starting'
  | 'syncing'
  | 'following'
  /** Sources answer, and none has a newer block, for far longer than the chain's own pace. */
  | 'halted'
  /** The same, on a chain that makes blocks only when it has transactions. */
  | 'idle'
  /** No source answers, so nothing is known about the chain. */
  | 'silent'
  /** The chain stopped just below a required upgrade. */
  | 'frozen'
  /** The newest trusted header is past the trusting period: a new root is needed. */
  | 'expired'
  /** Validators signed two branches. The node no longer advances. */
  | 'forked'
  /** What the sources give does not verify. `problem` says why. */
  | 'failed';

export interface SourceReport {
  readonly name: string;
  readonly state: 'untried' | 'ok' | 'failing' | 'refuted';
  /** The tip that it claims. */
  readonly height?: number;
  readonly latencyMs?: number;
  readonly bytes: number;
  readonly problem?: Failure;
}

/** One side of a fork. */
export interface Branch {
  readonly source: string;
  readonly hash: string;
  readonly time: number;
  readonly round: number;
  readonly appHash: string;
  readonly signers: readonly string[];
  /** A `LightClientAttackEvidence` against this branch, as `broadcast_evidence` takes it. */
  readonly evidence: string;
}

export interface Fork {
  readonly attack: 'lunatic' | 'equivocation' | 'amnesia';
  readonly height: number;
  /** The last verified height on which both agree. */
  readonly commonHeight: number;
  readonly branches: readonly [Branch, Branch];
  readonly signedBoth: readonly { readonly address: string; readonly power: string }[];
}

/** What the node knows about itself, as plain data. Times are milliseconds on the node's clock. */
export interface NodeStatus {
  readonly phase: Phase;
  readonly problem?: Failure;
  readonly chainId?: string;
  readonly tip?: { readonly height: number; readonly hash: string; readonly time: number };
  /** The highest tip that a source in good standing claims. */
  readonly claimedHeight?: number;
  /** When the trust in `tip` runs out. */
  readonly trustedUntil?: number;
  /** The chain's recent pace. */
  readonly blockIntervalMs?: number;
  /** Heights that this node has verified. The store may have pruned some since. */
  readonly verified: Ranges;
  readonly sources: readonly SourceReport[];
  readonly fork?: Fork;
}

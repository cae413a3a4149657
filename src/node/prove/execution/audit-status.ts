/** How far audit mode has come. The health checks read this without loading the executor. */
import type { Failure } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';

interface BlockFailure {
  readonly height: number;
  readonly failure: Failure;
}

export interface AuditStatus {
  /** The first and the last block that were judged. */
  readonly first?: number;
  readonly last?: number;
  readonly matched: number;
  readonly mismatched: number;
  /** Blocks after the first that could not be run, and were passed over. */
  readonly skipped: number;
  /** The first mismatch, and the latest block that was passed over. */
  readonly mismatch?: BlockFailure;
  readonly skip?: BlockFailure;
  /** Why it is not getting on now. */
  readonly obstacle?: Failure | undefined;
}

/** Has an entry for each chain whose audit runs. */
export const audits = new WeakMap<Chain, AuditStatus>();

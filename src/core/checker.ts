import { type CommitReport, checkCommits } from './cometbft/commit.ts';
import type { SignedHeader, Validator } from './cometbft/types.ts';
import type { SignatureVerifier } from './signatures.ts';
import type { Failure } from './verdict.ts';

/** The heavy checks. They take and give plain data, so they run in a worker or on this thread alike. */
export interface Checker {
  /** Says to the user what does the work, and where. */
  readonly name: string;
  /** Checks headers that all claim one validator set. The answers are in the same order. */
  commits(validators: readonly Validator[], headers: readonly SignedHeader[]): Promise<(CommitReport | Failure)[]>;
}

export function localChecker(verifier: SignatureVerifier): Checker {
  return {
    name: verifier.name,
    commits: async (validators, headers) => checkCommits(validators, headers, verifier),
  };
}

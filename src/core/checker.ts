import { attempt, type CommitChecker, type CommitReport, commitChecker } from './cometbft/commit.ts';
import type { SignedHeader, Validator } from './cometbft/types.ts';
import type { Commitments } from './ipc/app-hash.ts';
import type { AppStateInput, CheckpointParts } from './ipc/checkpoint.ts';
import type { SignatureVerifier } from './signatures.ts';
import type { Failure } from './verdict.ts';

type Reports = Promise<(CommitReport | Failure)[]>;

/** The heavy checks. They take and give plain data, so they run in a worker or on this thread alike. */
export interface Checker {
  /** Says to the user what does the work, and where. */
  readonly name: string;
  /**
   * Checks headers that all claim one validator set. The answers are in the same order. A set is
   * checked once for as long as the same array is passed, so that array must not change.
   */
  commits(validators: readonly Validator[], headers: readonly SignedHeader[]): Reports;
  /** `checkAppState`, with its failure as a value. */
  appState(input: AppStateInput): Promise<Commitments | undefined | Failure>;
  /** `checkCheckpoint`, with its failure as a value. */
  checkpoint(input: AppStateInput): Promise<CheckpointParts | undefined | Failure>;
}

/** The ABI decoder is not needed for the first verified header. */
const checkpoints = (): Promise<typeof import('./ipc/checkpoint.ts')> => import('./ipc/checkpoint.ts');

export function localChecker(verifier: SignatureVerifier): Checker {
  let last: { readonly validators: readonly Validator[]; readonly check: CommitChecker } | undefined;
  return {
    name: verifier.name,
    async commits(validators, headers) {
      if (last?.validators !== validators) last = { validators, check: commitChecker(validators, verifier) };
      return last.check(headers);
    },
    appState: (input) => checkpoints().then(({ checkAppState }) => attempt(() => checkAppState(input))),
    checkpoint: (input) => checkpoints().then(({ checkCheckpoint }) => attempt(() => checkCheckpoint(input))),
  };
}

/** A gossiped head is checked to be passed on, and at once again to be trusted. The second check joins the first. */
export function joiningChecks(checker: Checker): Checker {
  let running: { validators: readonly Validator[]; signed?: SignedHeader; reports: Reports } | undefined;
  return {
    name: checker.name,
    commits(validators, headers) {
      if (headers.length !== 1) return checker.commits(validators, headers);
      const [signed] = headers;
      if (running?.validators === validators && running.signed === signed) return running.reports;
      const reports = checker.commits(validators, headers).finally(() => {
        if (running?.reports === reports) running = undefined;
      });
      running = { validators, signed, reports };
      return reports;
    },
    appState: (input) => checker.appState(input),
    checkpoint: (input) => checker.checkpoint(input),
  };
}

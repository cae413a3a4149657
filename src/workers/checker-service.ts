import { type CommitReport, checkCommits } from '../core/cometbft/commit.ts';
import type { SignedHeader, Validator } from '../core/cometbft/types.ts';
import type { Failure } from '../core/verdict.ts';
import { loadVerifier, type VerifierStats, type WasmVerifier } from './load-verifier.ts';

/** Every answer brings the worker's figures along, so reading them never waits behind a job. */
export interface Answer<T> {
  readonly value: T;
  readonly busyMs: number;
  readonly verifier: VerifierStats;
}

export interface CheckerService {
  /** `validators` is left out while it is the set of the previous call. */
  commits(
    validators: readonly Validator[] | undefined,
    headers: readonly SignedHeader[],
  ): Promise<Answer<(CommitReport | Failure)[]>>;
  setTableBudget(bytes: number): Promise<Answer<void>>;
}

/** What runs inside a checker worker. Calls are answered in the order in which they came. */
export function createCheckerService(): CheckerService {
  const loading = loadVerifier();
  let current: readonly Validator[] = [];

  async function answer<T>(job: (verifier: WasmVerifier) => T): Promise<Answer<T>> {
    const verifier = await loading;
    const start = performance.now();
    const value = job(verifier);
    return { value, busyMs: performance.now() - start, verifier: verifier.stats() };
  }

  return {
    commits: (validators, headers) =>
      answer((verifier) => {
        current = validators ?? current;
        return checkCommits(current, headers, verifier);
      }),
    setTableBudget: (bytes) => answer((verifier) => verifier.setTableBudget(bytes)),
  };
}

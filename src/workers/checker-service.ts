import { type Checker, localChecker } from '../core/checker.ts';
import { decode } from '../core/codec.ts';
import { attempt, type CommitChecker, type CommitReport, commitChecker } from '../core/cometbft/commit.ts';
import type { Validator } from '../core/cometbft/types.ts';
import type { Failure } from '../core/verdict.ts';
import { headersCodec } from './job-codec.ts';
import { loadVerifier, type VerifierStats, type WasmVerifier } from './load-verifier.ts';

/** Every answer brings the worker's figures along, so reading them never waits behind a job. */
export interface Answer<T> {
  readonly value: T;
  readonly busyMs: number;
  readonly verifier: VerifierStats;
}

type Answering<Check> = Check extends (input: infer Input) => Promise<infer T>
  ? (input: Input) => Promise<Answer<T>>
  : never;

export interface CheckerService {
  /** `validators` is left out while it is the set of the previous call. `headers` is in `headersCodec`. */
  commits(
    validators: readonly Validator[] | undefined,
    headers: Uint8Array,
  ): Promise<Answer<(CommitReport | Failure)[] | Failure>>;
  appState: Answering<Checker['appState']>;
  checkpoint: Answering<Checker['checkpoint']>;
  setTableBudget(bytes: number): Promise<Answer<void>>;
}

/** What runs inside a checker worker. Calls start in the order in which they came. */
export function createCheckerService(): CheckerService {
  const loading = loadVerifier();
  // A failure is reported by the first call, which may come much later.
  loading.catch(() => {});
  let check: CommitChecker;

  async function answer<T>(job: (verifier: WasmVerifier) => T | Promise<T>): Promise<Answer<T>> {
    const verifier = await loading;
    const start = performance.now();
    const value = await job(verifier);
    return { value, busyMs: performance.now() - start, verifier: verifier.stats() };
  }

  return {
    commits: (validators, headers) =>
      answer((verifier) => {
        if (validators) check = commitChecker(validators, verifier);
        return attempt(() => check(decode(headersCodec, headers)));
      }),
    appState: (input) => answer((verifier) => localChecker(verifier).appState(input)),
    checkpoint: (input) => answer((verifier) => localChecker(verifier).checkpoint(input)),
    setTableBudget: (bytes) => answer((verifier) => verifier.setTableBudget(bytes)),
  };
}

/** The client as a program sees it. docs/client.md describes it, and docs/cli.md each reading's fields. */
import type { DiagnosisCode } from '../core/ipc/diagnosis.ts';
import type { JsonObject } from '../node/facade/claims.ts';
import type { ExecuteResult, SimulateResult } from '../node/facade/execution.ts';
import type {
  AccountResult,
  BlockResult,
  BlockRung,
  HeaderResult,
  HistoryResult,
  Result,
  RungResult,
  TokensResult,
  TransactionResult,
  ValidatorsResult,
} from '../node/facade/explorer.ts';
import type { CheckpointResult, FinalityResult, InfoResult } from '../node/facade/finality.ts';
import type { NodeState, RunningState } from '../node/facade/library.ts';
import type { MessageResult } from '../node/facade/messages.ts';
import type { CallClaim, TraceClaim } from '../node/facade/replay.ts';
import type { NetworkOptions } from './options.ts';

export interface ClientOptions extends NetworkOptions {
  /** Adds `why`, the chain of checks, to each verified result. */
  readonly why?: boolean;
}

type Numeric = number | bigint | string;
type Read<Fields> = Promise<Result<Fields>>;
type Verified<Fields> = Extract<Result<Fields>, { verdict: 'verified' }>;

interface At {
  /** The state after this block. By default, the newest that is provable. */
  readonly height?: Numeric;
}

interface Scan extends At {
  /** How many of the newest blocks to read. */
  readonly scan?: Numeric;
}

interface Within {
  /** The block that holds the transaction, for a source without an index. */
  readonly height?: Numeric;
}

/** Each takes its command's arguments and then its flags, and resolves with what that prints with `--json`. */
export interface Readings {
  verify(options?: { readonly to?: Numeric }): Read<HeaderResult>;
  block(height: Numeric): Read<BlockResult>;
  checkpoint(height: Numeric): Read<CheckpointResult>;
  account(address: string, options?: At & { readonly slot?: Numeric }): Read<AccountResult>;
  finality(): Read<FinalityResult>;
  /** `verified` means that the answer is proven, not that a message succeeded: read `outcome`, or use `waitFor`. */
  message(transactionOrAddress: string, options?: { readonly abi?: Abi }): Read<MessageResult>;
  tx(hash: string, options?: Within): Read<TransactionResult>;
  call(to: string, data: string, options?: At & { readonly from?: string }): Read<CallClaim>;
  trace(tx: string, options?: Within & { readonly tracer?: string; readonly config?: object }): Read<TraceClaim>;
  execute(height: Numeric, options?: { readonly to?: Numeric; readonly calls?: boolean }): Read<ExecuteResult>;
  simulate(
    to: string,
    data?: string,
    options?: At & {
      readonly from?: string;
      readonly value?: Numeric;
      readonly gas?: Numeric;
      readonly overrides?: object;
    },
  ): Read<SimulateResult>;
  info(): Read<InfoResult>;
  validators(options?: { readonly height?: Numeric; readonly last?: Numeric }): Read<ValidatorsResult>;
  tokens(address: string, options?: Scan & { readonly token?: string | readonly string[] }): Read<TokensResult>;
  history(address: string, options?: Scan & { readonly limit?: Numeric }): Read<HistoryResult>;
}

/** An ABI, or an artifact that holds one, as text or parsed. It decodes why a message failed. */
type Abi = string | object;

export interface Evidence<R> {
  readonly result: R;
  /** Absent where the result is only a failure. */
  readonly file?: Uint8Array;
  /** The roots that the file needs, as options of a client that checks it. Confirm them before you believe it. */
  readonly roots?: Pick<NetworkOptions, 'trust' | 'subnet' | 'parent' | 'relatives'>;
}

export interface WatchOptions {
  /** The pause between two readings, such as `10s`. By default `3s`. */
  readonly interval?: string;
  readonly signal?: AbortSignal;
}

export interface WaitOptions<Fields> extends WatchOptions {
  /** Such as `30m`. By default there is none. */
  readonly timeout?: string;
  /** Hears each reading on the way. */
  readonly onUpdate?: (result: Result<Fields>) => void;
}

export type CheckChange = { readonly code: DiagnosisCode } & NonNullable<FinalityResult['checkDetails'][DiagnosisCode]>;

export interface Client extends Readings {
  /** As `node-state`. No header proves the fields that `unverified` lists, so it has no evidence. */
  nodeState(): Read<NodeState & RunningState & { unverified: { fields: string[]; reason: string; message: string } }>;
  /** Resolves only once every message of the transaction has provably succeeded, finally. Else it rejects with a `WaitError`. */
  waitFor(goal: { readonly message: string }, options?: WaitOptions<MessageResult>): Promise<Verified<MessageResult>>;
  /** Resolves only once the block has provably reached the rung, by default `parent-final`. That says nothing of its messages. */
  waitFor(
    goal: { readonly height: Numeric; readonly rung?: BlockRung },
    options?: WaitOptions<RungResult>,
  ): Promise<Verified<RungResult>>;
  /** Tells the first `finality()`, and each that differs in more than its ages. Returns the function that stops it. */
  watchFinality(listener: (result: Result<FinalityResult>) => void, options?: WatchOptions): () => void;
  /** Tells each check's first outcome, and each change of it. When nothing can be read, all become `unknown`. */
  watchChecks(listener: (change: CheckChange) => void, options?: WatchOptions): () => void;
  /** A reading with its evidence, as `--export` saves it. */
  exportEvidence<Name extends keyof Readings>(
    reading: Name,
    ...args: Parameters<Readings[Name]>
  ): Promise<Evidence<Awaited<ReturnType<Readings[Name]>>>>;
  /** Proves an evidence file from this client's trust roots. It asks no source, so the client needs none. */
  check(file: Uint8Array | ArrayBuffer): Read<JsonObject>;
  /** Ends all waits, subscriptions and connections. */
  close(): Promise<void>;
}

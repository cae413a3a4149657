/**
 * What the ladder, the top-down checks and the tracker need from the chain above a subnet: another
 * Fendermint chain, Filecoin, or an Ethereum RPC that proves nothing. A method gives an
 * `unverified` reading for what it was only told, and rejects with a `VerdictError` for what is
 * refuted or unavailable.
 */
import type { Hex } from '../../core/bytes.ts';
import type { Address } from '../../core/fvm/address.ts';
import type { Log } from '../../core/ipc/logs.ts';
import type { Reading } from '../../core/reading.ts';
import type { NodeStatus } from './status.ts';

export interface ParentBlock {
  readonly height: number;
  /** The 32 bytes by which a `TopDownExec` names it. */
  readonly hash: Uint8Array;
  /** Milliseconds since 1970. */
  readonly time: number;
}

/** Contract storage as it is once the messages of block `height` have run. */
export interface ParentState {
  readonly height: number;
  /** The words in these slots, in order. All are zero where there is no contract. */
  storage(contract: Address, slots: readonly bigint[]): Promise<readonly bigint[]>;
  /** Zero and false where there is no such account. */
  account?(address: Address): Promise<{ readonly balance: bigint; readonly hasCode: boolean }>;
}

/** A transaction that a user signed. */
export interface ParentCall {
  /** Ethereum's hash where it has one. */
  readonly hash: Hex;
  readonly from: Address;
  readonly to: Address;
  readonly value: bigint;
  /** The EVM call data, or no bytes for any other method. */
  readonly input: Uint8Array;
  readonly succeeded: boolean;
  /** It was signed as a Filecoin message on a Fendermint chain, whose Ethereum API then fails on the block. */
  readonly native?: boolean;
}

/** A log. It is only a hint, unless it comes from `provenLogs`. */
export interface ParentLog extends Log {
  /** The `hash` of the call that emitted it, if a call did. */
  readonly transaction?: Hex;
}

/** An F3 certificate, and the tipset that it makes final. */
export interface Certified {
  readonly instance: number;
  readonly height: number;
  /** Milliseconds since 1970. */
  readonly time: number;
}

/** How many of the F3 certificates from the trust root on are verified, of those that a source claims. */
export interface CatchUp {
  readonly verified: number;
  readonly claimed: number;
}

export interface Parent {
  /** `f3` is Filecoin, with or without an F3 root: `basisOf` tells what one reading rests on. */
  readonly kind: 'cometbft' | 'f3' | 'ethereum-rpc';
  /** The newest block. It is unverified if it may still be reorganised. */
  head(): Promise<Reading<ParentBlock>>;
  /** `null` for a null round. */
  block(height: number): Promise<Reading<ParentBlock | null>>;
  /** The highest block that is final. Its `why` names the commit, certificate or anchor. */
  finalHeight(): Promise<Reading<number>>;
  /** The newest proven state, or an unproven one at the head where no recent one can be proven. */
  newestState(): Promise<Reading<ParentState>>;
  /** The newest proven state, however old. It is there where that may not be `newestState`. */
  finalState?(): Promise<Reading<ParentState>>;
  /** A hint: a height from which on the sources keep every state. They may keep somewhat older ones too. */
  oldestState?(): Promise<number>;
  /** For a null round, the state after the last block below it. */
  stateAfter(height: number): Promise<Reading<ParentState>>;
  /** All of a block's signed transactions, in the order in which they ran. */
  calls(height: number): Promise<Reading<readonly ParentCall[]>>;
  /** A hint: the block's logs, in order. */
  logs(height: number): Promise<readonly ParentLog[]>;
  /** The logs of all its successful calls, in order. Rejects as `unavailable` where no source has the proof. */
  provenLogs?(height: number): Promise<Reading<readonly ParentLog[]>>;
  /** What a contract returns for `data` after block `height` or in the newest state, or `undefined` if the call fails. */
  call?(contract: Address, data: Uint8Array, height?: number): Promise<Reading<Uint8Array | undefined>>;
  /**
   * A hint: the height of a transaction, and the hash that `calls` gives it. Rejects with `not-found`.
   * Where a source has forgotten the hash, the transaction is looked for among the logs of `emitter`.
   */
  findTransaction(
    hash: Uint8Array,
    height?: number,
    emitter?: Address,
  ): Promise<{ readonly height: number; readonly hash: Hex }>;
  /** A hint: the heights of recent transactions from or to an address, newest first. */
  findByAddress?(address: Address): Promise<readonly number[]>;
  /** Where a light node follows it, which can tell a halt from silent sources. */
  status?(): NodeStatus | undefined;
  /** The sources' newest F3 certificate. It is unverified without an F3 root, and while catching up. */
  certified?(): Promise<Reading<Certified>>;
  /** Set while F3 certificates are still being verified. */
  catchUp?(): CatchUp | undefined;
}

/** Whose word a reading of a parent is: its own validators', Filecoin's F3, the subnet's validators', or a source's. */
export type Basis = 'commit' | 'f3' | 'subnet' | 'source';

export const ANCHOR_CHECK = 'subnet-anchor';

/** For what a method of `Parent` gave. A check of the subnet against a reading that rests on `subnet` proves nothing. */
export function basisOf(reading: Reading<unknown>): Basis {
  if (reading.verdict !== 'verified') return 'source';
  const has = (check: string): boolean => reading.why.some((step) => step.check === check);
  if (has(ANCHOR_CHECK)) return 'subnet';
  return has('f3-trust-root') ? 'f3' : 'commit';
}

/** Ends the sentence "That parent block is final by …". */
export const FINAL_BY: Readonly<Record<Basis, string>> = {
  commit: 'a commit',
  f3: 'an F3 certificate',
  subnet: "the word of the subnet's validators, not of Filecoin's",
  source: "its RPC's word",
};

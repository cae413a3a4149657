/**
 * What the ladder, the top-down checks and the tracker need from the chain above a subnet: another
 * Fendermint chain, Filecoin under F3, or an Ethereum RPC that proves nothing. A method gives an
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

/** A log as a source reports it. It is only ever used as a hint. */
export interface ParentLog extends Log {
  /** The `hash` of the call that emitted it, if a call did. */
  readonly transaction?: Hex;
}

export interface Parent {
  /** How its blocks become final. */
  readonly kind: 'cometbft' | 'f3' | 'ethereum-rpc';
  /** The newest block. It is unverified if it may still be reorganised. */
  head(): Promise<Reading<ParentBlock>>;
  /** `null` for a null round. */
  block(height: number): Promise<Reading<ParentBlock | null>>;
  /** The highest block that is final. Its `why` names the commit or certificate. */
  finalHeight(): Promise<Reading<number>>;
  /** The newest state that can be read, proven if any can be. */
  newestState(): Promise<Reading<ParentState>>;
  /** For a null round, the state after the last block below it. */
  stateAfter(height: number): Promise<Reading<ParentState>>;
  /** All of a block's signed transactions, in the order in which they ran. */
  calls(height: number): Promise<Reading<readonly ParentCall[]>>;
  /** A hint: the block's logs, in order. */
  logs(height: number): Promise<readonly ParentLog[]>;
  /** A hint: the height of a transaction, and the hash that `calls` gives it. Rejects with `not-found`. */
  findTransaction(hash: Uint8Array, height?: number): Promise<{ readonly height: number; readonly hash: Hex }>;
  /** A hint: the heights of recent transactions from or to an address, newest first. */
  findByAddress?(address: Address): Promise<readonly number[]>;
  /** Where a light node follows it, which can tell a halt from silent sources. */
  status?(): NodeStatus | undefined;
}

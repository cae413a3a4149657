/** What stays the same for all messages of a block. */
import type { CID } from 'multiformats/cid';
import type { Address } from '../address.ts';
import type { Manifest } from '../state.ts';
import type { BlockStore } from './block-store.ts';
import type { Budget, Engine } from './program.ts';
import type { Task } from './task.ts';
import type { WorkingState } from './working-state.ts';

export interface Network {
  readonly epoch: bigint;
  /** Seconds since 1970. */
  readonly timestamp: bigint;
  baseFee: bigint;
  readonly chainId: bigint;
  readonly version: number;
  /** The binary CID that stands for an earlier block. */
  tipsetCid(epoch: bigint): Task<Uint8Array>;
}

export interface Environment {
  readonly network: Network;
  readonly engine: Engine;
  readonly budget: Budget;
  readonly store: BlockStore;
  readonly state: WorkingState;
  readonly manifest: Manifest;
  /** The built-in actors that the kernel itself makes or treats apart. */
  readonly codes: { readonly account: CID; readonly ethaccount: CID; readonly placeholder: CID };
  /** The state of a new actor. */
  readonly emptyHead: CID;
}

/** Whether it is in the namespace of the Ethereum address manager, whatever its length. */
export const isEthereum = (address: Address | undefined): boolean => address?.[0] === 4 && address[1] === 10;

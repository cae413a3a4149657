/** The storage of the contract that stands for a subnet on its parent (`LibSubnetActorStorage.sol`). */
import type { Hex } from '../bytes.ts';
import { addressField, field, mappingSlot, namedSlot, type SolidityStorage } from '../fvm/solidity.ts';
import { subnetIdOf } from './envelope.ts';
import { readSubnetIdAt } from './gateway.ts';
import type { SubnetId } from './subnet-id.ts';

const PERIOD = 2n;
const GATEWAY = 4n;
const KILLED = 6n;
const SUPPLY_SOURCE = 7n;
const COLLATERAL_SOURCE = 8n;
const PARENT_ID = 9n;
const PERMISSION_MODE = 11n;
const CHAIN_ID = 27n;
const CHECKPOINTING = namedSlot('SubnetActorCheckpointingFacet.storage');
const BATCHES = namedSlot('bottomupbatch');

export interface SubnetSettings {
  readonly parentId: SubnetId;
  /** The parent's gateway. */
  readonly gateway: Hex;
  readonly period: number;
  /** As the subnet's headers spell it. */
  readonly chainId: string;
  readonly killed: boolean;
  /** The kind of the subnet's coin and its token contract, packed. Equal words are equal assets. */
  readonly supplySource: bigint;
}

export async function readSettings(storage: SolidityStorage): Promise<SubnetSettings> {
  const [period, gateway, killed, supplySource, parentId, chainId] = await Promise.all([
    storage.word(PERIOD),
    storage.word(GATEWAY),
    storage.word(KILLED),
    storage.word(SUPPLY_SOURCE),
    readSubnetIdAt(storage, PARENT_ID),
    storage.bytes(CHAIN_ID),
  ]);
  return {
    parentId: subnetIdOf(parentId),
    gateway: addressField(gateway),
    period: Number(period),
    // CometBFT allows 50 characters, and Fendermint uses digits.
    chainId: String.fromCharCode(...chainId.subarray(0, 64)),
    killed: field(killed, 0, 1) !== 0n,
    supplySource,
  };
}

/** The ERC-20 in a packed asset. `undefined` for the native coin of the chain that the actor is on. */
export const tokenOf = (asset: bigint): Hex | undefined => (field(asset, 0, 1) ? addressField(asset >> 8n) : undefined);

const MODES = ['collateral', 'federated', 'static'] as const;

export interface PowerRules {
  readonly mode: (typeof MODES)[number] | 'unknown';
  /** Packed like `supplySource`. */
  readonly collateralSource: bigint;
}

export const POWER_BY: Readonly<Record<PowerRules['mode'], string>> = {
  collateral: 'by collateral: anyone may stake and join',
  federated: "federated: the subnet's owner sets it",
  static: 'static: the collateral at the start, for good',
  unknown: 'by a rule that Sextant does not know',
};

export async function readPowerRules(storage: SolidityStorage): Promise<PowerRules> {
  const [mode, collateralSource] = await Promise.all([storage.word(PERMISSION_MODE), storage.word(COLLATERAL_SOURCE)]);
  return { mode: MODES[Number(field(mode, 0, 1))] ?? 'unknown', collateralSource };
}

/** How far a subnet's checkpoints have come on the parent. Zero stands for none. */
export interface CheckpointProgress {
  /** The parent holds the app hashes up to this height. */
  readonly submitted: number;
  /** It has their breakdowns up to this one. */
  readonly recorded: number;
  /** Recorded checkpoints with messages that have not been executed, ascending. */
  readonly unexecuted: readonly number[];
}

export async function readProgress(storage: SolidityStorage): Promise<CheckpointProgress> {
  const [heights, pending] = await Promise.all([storage.word(CHECKPOINTING + 1n), storage.words(BATCHES)]);
  return {
    submitted: Number(field(heights, 0, 8)),
    recorded: Number(field(heights, 8, 8)),
    unexecuted: pending.map(Number).sort((a, b) => a - b),
  };
}

/** The app hash after block `height` as it was submitted. No bytes if it was not. */
export const readHeldAppHash = (storage: SolidityStorage, height: number): Promise<Uint8Array> =>
  storage.bytes(mappingSlot(CHECKPOINTING, height));

/** The storage of IPC's gateway contract (`LibGatewayActorStorage.sol`). */
import { bigIntToBytes, bytesToBigInt, ethHex } from '../bytes.ts';
import { idAddress } from '../fvm/address.ts';
import {
  addressField,
  boundedLength,
  dataSlot,
  field,
  MAX_ARRAY_LENGTH,
  mappingSlot,
  type SolidityStorage,
} from '../fvm/solidity.ts';
import { type AbiSubnetId, type Envelope, type IpcAddress, subnetIdOf } from './envelope.ts';
import { type SubnetId, subnetIdHash } from './subnet-id.ts';

/** Where a Fendermint chain has its gateway. On Filecoin it is wherever it was deployed. */
export const OWN_GATEWAY = idAddress(64);

const PARENT_HEIGHT = 0n;
const PERIOD = 1n;
const NONCES = 2n;
const NETWORK_NAME = 9n;
const SUBNETS = 22n;
const FINALITIES = 23n;
const BATCHES = 27n;
const LAST_CHECKPOINT = 28n;
const SUBNET_KEYS = 29n;
const APPROVED_SUBNETS = 31n;
const ENVELOPE_SLOTS = 11;
/** Far past any tree. A contract of another layout may hold any number there, which is then not followed. */
const MAX_ROUTE_LENGTH = 256;

export async function readSubnetIdAt(storage: SolidityStorage, slot: bigint): Promise<AbiSubnetId> {
  const [root, route] = await Promise.all([storage.word(slot), storage.words(slot + 1n, MAX_ROUTE_LENGTH)]);
  return { root: field(root, 0, 8), route: route.map(addressField) };
}

export const readNetworkName = async (storage: SolidityStorage): Promise<SubnetId> =>
  subnetIdOf(await readSubnetIdAt(storage, NETWORK_NAME));

/** What a chain's gateway knows of its own traffic with the parent. */
export interface GatewayCounters {
  /** The newest parent block that is final here. */
  readonly parentFinality: number;
  readonly period: number;
  /** The height of the newest checkpoint, or zero. */
  readonly checkpointed: number;
  /** How many bottom-up messages were sent. */
  readonly sentUp: number;
  /** How many top-down messages were applied. */
  readonly appliedDown: number;
}

export async function readCounters(storage: SolidityStorage): Promise<GatewayCounters> {
  const [parentFinality, period, nonces, checkpointed] = await Promise.all([
    storage.word(PARENT_HEIGHT),
    storage.word(PERIOD),
    storage.word(NONCES),
    storage.word(LAST_CHECKPOINT),
  ]);
  return {
    parentFinality: Number(parentFinality),
    period: Number(period),
    checkpointed: Number(field(checkpointed, 0, 8)),
    sentUp: Number(field(nonces, 0, 8)),
    appliedDown: Number(field(nonces, 8, 8)),
  };
}

/** The hash that the subnet committed to for the parent block at `height`. */
export const readFinalHash = async (storage: SolidityStorage, height: number): Promise<Uint8Array> =>
  bigIntToBytes(await storage.word(mappingSlot(FINALITIES, height) + 1n), 32);

/** What a parent's gateway knows of one child. */
export interface ChildRecord {
  readonly id: SubnetId;
  readonly stake: bigint;
  /** The parent height at which it was registered. */
  readonly genesisEpoch: number;
  readonly circulating: bigint;
  /** How many top-down messages were sent to it. */
  readonly sentDown: number;
  /** How many of its bottom-up messages were executed. */
  readonly appliedUp: number;
}

async function readChildByKey(
  storage: SolidityStorage,
  key: bigint,
  subnets = SUBNETS,
): Promise<ChildRecord | undefined> {
  const slot = mappingSlot(subnets, key);
  const [stake, genesisEpoch, circulating, nonces, id] = await Promise.all([
    storage.word(slot),
    storage.word(slot + 1n),
    storage.word(slot + 2n),
    storage.word(slot + 3n),
    readSubnetIdAt(storage, slot + 4n),
  ]);
  if (!id.route.length) return undefined;
  return {
    id: subnetIdOf(id),
    stake,
    genesisEpoch: Number(genesisEpoch),
    circulating,
    sentDown: Number(field(nonces, 0, 8)),
    appliedUp: Number(field(nonces, 8, 8)),
  };
}

/** `undefined` if that subnet provably is not registered. `subnets` is the mapping's slot in an older layout. */
export const readChild = (storage: SolidityStorage, id: SubnetId, subnets?: bigint): Promise<ChildRecord | undefined> =>
  readChildByKey(storage, bytesToBigInt(subnetIdHash(id)), subnets);

/** The last `count` elements of the array at `slot`, whose elements take `size` slots each. */
async function lastSlots(
  storage: SolidityStorage,
  slot: bigint,
  size: number,
  count: number,
): Promise<{ total: bigint; slots: bigint[] }> {
  const total = await storage.word(slot);
  const length = boundedLength(count < total ? BigInt(count) : total, MAX_ARRAY_LENGTH, 'an array');
  const first = dataSlot(slot) + (total - BigInt(length)) * BigInt(size);
  return { total, slots: Array.from({ length }, (_, i) => first + BigInt(i * size)) };
}

/** The newest `limit` of a gateway's subnets. */
export async function readChildren(
  storage: SolidityStorage,
  limit: number,
): Promise<{ total: number; children: ChildRecord[] }> {
  const { total, slots } = await lastSlots(storage, SUBNET_KEYS, 1, limit);
  const children = await Promise.all(slots.map(async (slot) => readChildByKey(storage, await storage.word(slot))));
  return { total: Number(total), children: children.filter((child) => child !== undefined) };
}

/** Whether a subnet is registered with this gateway, or has its owner's leave to register. */
export const admitsChildren = async (storage: SolidityStorage): Promise<boolean> =>
  (await Promise.all([storage.word(SUBNET_KEYS), storage.word(APPROVED_SUBNETS)])).some(Boolean);

async function readIpcAddress(storage: SolidityStorage, slot: bigint): Promise<IpcAddress> {
  const [subnetId, type, payload] = await Promise.all([
    readSubnetIdAt(storage, slot),
    storage.word(slot + 2n),
    storage.bytes(slot + 3n),
  ]);
  return { subnetId, rawAddress: { addrType: Number(field(type, 0, 1)), payload: ethHex(payload) } };
}

async function readEnvelope(storage: SolidityStorage, slot: bigint): Promise<Envelope> {
  const [head, value, to, from, message] = await Promise.all([
    storage.word(slot),
    storage.word(slot + 1n),
    readIpcAddress(storage, slot + 2n),
    readIpcAddress(storage, slot + 6n),
    storage.bytes(slot + 10n),
  ]);
  const [kind, localNonce, originalNonce] = [Number(field(head, 0, 1)), field(head, 1, 8), field(head, 9, 8)];
  return { kind, localNonce, originalNonce, value, to, from, message: ethHex(message) };
}

/** The checkpoint whose batch takes the messages sent in block `height` (`LibGateway.getNextEpoch`). */
export const batchHeightOf = (height: number, period: number): number => (Math.floor(height / period) + 1) * period;

/** The last `count` of the bottom-up messages that are queued for the checkpoint at `height`. */
export async function readQueued(storage: SolidityStorage, height: number, count: number): Promise<Envelope[]> {
  const { slots } = await lastSlots(storage, mappingSlot(BATCHES, height) + 3n, ENVELOPE_SLOTS, count);
  return Promise.all(slots.map((slot) => readEnvelope(storage, slot)));
}

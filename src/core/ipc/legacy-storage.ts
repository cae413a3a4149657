/**
 * A subnet as its parent held it in IPC's tagged releases, and until the app hash changed in October
 * 2025. The slots are those of IPC's `contracts/.storage-layouts`. No contract states its layout, so
 * the one is taken in which the parent's own id stands where it should.
 */
import { bigIntToBytes, type Hex } from '../bytes.ts';
import { addressField, mappingSlot, type SolidityStorage } from '../fvm/solidity.ts';
import { subnetIdOf } from './envelope.ts';
import { type ChildRecord, readChild, readSubnetIdAt } from './gateway.ts';
import { equalSubnetIds, parentSubnetId, type SubnetId } from './subnet-id.ts';

const LAST_CHECKPOINT = 1n;
const PERIOD = 3n;
const GATEWAY = 5n;
/** Within a `BottomUpCheckpoint`. */
const BLOCK_HASH = 3n;

export const ACTOR_LAYOUTS = [
  { releases: 'axon-r01 to axon-r04', supplySource: 7n, parentId: 8n, checkpoints: 26n },
  { releases: 'axon-r05 to axon-r09, or main until June 2025', supplySource: 7n, parentId: 9n, checkpoints: 27n },
  { releases: 'main from June to October 2025', supplySource: 8n, parentId: 10n, checkpoints: 28n },
] as const;

export const GATEWAY_LAYOUTS = [
  { networkName: 18n, subnets: 31n },
  { networkName: 17n, subnets: 30n },
] as const;

export interface LegacyActor {
  readonly layout: (typeof ACTOR_LAYOUTS)[number];
  readonly gateway: Hex;
  readonly period: number;
  /** The height of the newest checkpoint that the parent has, or zero. */
  readonly submitted: number;
  readonly supplySource: bigint;
}

/** In another layout any number may stand where the route's length does, so that is compared before it is followed. */
async function holdsId(storage: SolidityStorage, slot: bigint, id: SubnetId): Promise<boolean> {
  const [root, length] = await Promise.all([storage.word(slot), storage.word(slot + 1n)]);
  if (root !== id.root || length !== BigInt(id.route.length)) return false;
  return !length || equalSubnetIds(subnetIdOf(await readSubnetIdAt(storage, slot)), id);
}

async function layoutWith<Layout>(layouts: readonly Layout[], fits: (layout: Layout) => Promise<boolean>) {
  const fitting = await Promise.all(layouts.map(fits));
  return layouts.find((_, index) => fitting[index]);
}

export const readLastCheckpoint = async (actor: SolidityStorage): Promise<number> =>
  Number(await actor.word(LAST_CHECKPOINT));

/** `undefined` if the contract is no subnet actor of those releases under `parentId`. */
export async function readLegacyActor(actor: SolidityStorage, parentId: SubnetId): Promise<LegacyActor | undefined> {
  const [layout, period, gateway, submitted] = await Promise.all([
    layoutWith(ACTOR_LAYOUTS, (one) => holdsId(actor, one.parentId, parentId)),
    actor.word(PERIOD).then(Number),
    actor.word(GATEWAY).then(addressField),
    readLastCheckpoint(actor),
  ]);
  if (!layout || !period || ![period, submitted].every(Number.isSafeInteger)) return undefined;
  return { layout, gateway, period, submitted, supplySource: await actor.word(layout.supplySource) };
}

/** `undefined` if the contract is no gateway of those releases in which the subnet is registered. */
export async function readLegacyChild(gateway: SolidityStorage, id: SubnetId): Promise<ChildRecord | undefined> {
  const parentId = parentSubnetId(id) as SubnetId;
  const layout = await layoutWith(GATEWAY_LAYOUTS, (one) => holdsId(gateway, one.networkName, parentId));
  return layout && readChild(gateway, id, layout.subnets);
}

/** The hash of the subnet's block `height`, as its checkpoint names it. `undefined` if the parent has none there. */
export async function readCommittedHash(
  actor: SolidityStorage,
  { checkpoints }: LegacyActor['layout'],
  height: number,
): Promise<Uint8Array | undefined> {
  const hash = await actor.word(mappingSlot(checkpoints, height) + BLOCK_HASH);
  return hash ? bigIntToBytes(hash, 32) : undefined;
}

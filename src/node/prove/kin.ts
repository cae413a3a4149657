/** How a fleet reaches a chain that has no trust root of its own: each parent vouches for the level below. */
import {
  equalSubnetIds,
  formatSubnetId,
  parentSubnetId,
  parseSubnetId,
  type SubnetId,
} from '../../core/ipc/subnet-id.ts';
import { failureOf, type Reason, unavailable } from '../../core/verdict.ts';
import type { LightNode } from '../client/light-node.ts';
import type { Parent } from '../client/parent.ts';
import { askTapped } from '../client/reader.ts';
import { serving } from '../client/sources/serving.ts';
import type { Source } from '../client/sources/source.ts';
import { SourceSet } from '../client/sources/source-set.ts';
import { EventBus } from '../platform/events.ts';
import { fendermintParent } from './finality/fendermint-parent.ts';
import { readSubnet, requireSubnetId } from './finality/subnet.ts';
import { trustFromParent } from './finality/tree.ts';
import type { Fleet } from './fleet.ts';
import type { Network, Role } from './network.ts';

export { fendermintParent };

/** The reasons that mean that none of the sources is one of that chain. */
const UNSERVED: ReadonlySet<Reason> = new Set(['no-sources', 'chain-not-served', 'wrong-chain']);

function ownId(fleet: Fleet): Promise<SubnetId> {
  return fleet.once('id', async () =>
    fleet.subnetId === undefined ? (await readSubnet(await fleet.chain())).value.id : parseSubnetId(fleet.subnetId),
  );
}

async function openVouched(fleet: Fleet, role: Role, id: SubnetId, parent: Parent): Promise<LightNode> {
  const { network } = fleet;
  const rootless = new SourceSet(new EventBus());
  let peers: { close(): void } | undefined;
  let picked: Source[] = [];
  try {
    const root = await trustFromParent(parent, id, async (chainId) => {
      if (role[0] === '/') picked = await serving(network.relativeSources ?? [], chainId);
      for (const source of [...(await fleet.sourcesOf(role, chainId)), ...picked]) rootless.add(source);
      peers = (await network.peers)?.supply(chainId, rootless);
      if (!rootless.list().length) throw unavailable('no-sources', `No source is set for ${formatSubnetId(id)}.`);
      const tap = network.tap?.(role);
      return {
        checker: network.checker,
        ask: (work) => askTapped(rootless, (get, { source }) => work(get, () => source.name), tap),
      };
    });
    return await fleet.start(role, root.value, root.why, picked);
  } finally {
    peers?.close();
    rootless.close();
  }
}

export const openVouchedSubnet = async (fleet: Fleet): Promise<LightNode> =>
  openVouched(fleet, 'subnet', await ownId(fleet), await fleet.parent());

export async function openVouchedParent(fleet: Fleet): Promise<LightNode | undefined> {
  const id = parentSubnetId(await ownId(fleet));
  return id && openRelative(fleet, 'parent', id);
}

/** A root that the user gave for a chain says nothing of which subnet it is. Its gateway does. */
async function openTrusted(fleet: Fleet, role: Role, id: SubnetId): Promise<LightNode | undefined> {
  const { trust, relativeSources = [] } = fleet.network;
  const root = trust[formatSubnetId(id) as Role];
  if (!root) return undefined;
  const node =
    fleet.nodes.get(role) ?? (await fleet.start(role, root, undefined, await serving(relativeSources, root)));
  requireSubnetId((await readSubnet(node)).value.id, id);
  return node;
}

async function openRelative(fleet: Fleet, role: Role, id: SubnetId): Promise<LightNode | undefined> {
  const trusted = await openTrusted(fleet, role, id);
  if (trusted) return trusted;
  const above = parentSubnetId(id);
  const parent = above && (await relativeParent(fleet, above));
  return parent && openVouched(fleet, role, id, parent);
}

async function isOwnParent(fleet: Fleet, id: SubnetId): Promise<boolean> {
  const above = parentSubnetId(await ownId(fleet));
  return above !== undefined && equalSubnetIds(above, id);
}

/** Without any source for further chains, the parent is not even asked about them. */
const reaches = ({ relativeSources, peers, provers }: Network): boolean =>
  relativeSources !== undefined || peers !== undefined || !!provers?.length;

export async function relativeChain(fleet: Fleet, id: SubnetId): Promise<LightNode | undefined> {
  if (equalSubnetIds(await ownId(fleet), id)) return fleet.chain();
  if (await isOwnParent(fleet, id)) return fleet.parentNode();
  const role = formatSubnetId(id) as Role;
  return fleet.once(role, async () => {
    try {
      return reaches(fleet.network) ? await openRelative(fleet, role, id) : undefined;
    } catch (error) {
      if (UNSERVED.has(failureOf(error).reason)) return undefined;
      throw error;
    }
  });
}

/** Filecoin at the top of the tree, anchored from the subnet right under it, which needs a trust root of its own. */
async function filecoinAbove(fleet: Fleet): Promise<Parent | undefined> {
  const { filecoinAbove: filecoin, trust } = fleet.network;
  const { root, route } = await ownId(fleet);
  const top = { root, route: route.slice(0, 1) };
  if (!filecoin || !(trust[formatSubnetId(top) as Role] ?? (route.length === 2 && trust.parent))) return undefined;
  const chain = await relativeChain(fleet, top);
  return chain && (await import('./filecoin/open.ts')).openFilecoinAbove(fleet, filecoin, chain);
}

export async function relativeParent(fleet: Fleet, id: SubnetId): Promise<Parent | undefined> {
  if (await isOwnParent(fleet, id)) return fleet.parentIfAny();
  const node = await relativeChain(fleet, id);
  if (!node && !id.route.length) return fleet.once('filecoin', () => filecoinAbove(fleet));
  return node && fleet.once(`parent ${formatSubnetId(id)}`, async () => fendermintParent(node));
}

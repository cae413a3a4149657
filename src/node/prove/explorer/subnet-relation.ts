import { toEthAddress } from '../../../core/fvm/address.ts';
import { SolidityStorage } from '../../../core/fvm/solidity.ts';
import { type ChildRecord, OWN_GATEWAY, readChild, readNetworkName } from '../../../core/ipc/gateway.ts';
import { equalSubnetIds, formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { newestState } from '../reads/state.ts';

export interface Relation {
  readonly own: SubnetId;
  readonly sentence: string;
  readonly child?: ChildRecord;
}

/** How a subnet stands to this chain, by this chain's own gateway. */
export async function relate(chain: Chain, id: SubnetId): Promise<Proven<Relation>> {
  const { value: state, why } = await newestState(chain);
  const gateway = new SolidityStorage((slots) => state.storage(OWN_GATEWAY, slots));
  const own = await readNetworkName(gateway);
  const isParentOf = (a: SubnetId, b: SubnetId): boolean => {
    const parent = parentSubnetId(b);
    return !!parent && equalSubnetIds(a, parent);
  };
  const below = isParentOf(own, id);
  const child = below && id.route.every(toEthAddress) ? await readChild(gateway, id) : undefined;
  let sentence = 'It is neither this chain, nor its parent, nor a child of it, so this chain proves nothing about it.';
  if (equalSubnetIds(own, id)) sentence = 'It is the chain that you are following.';
  else if (isParentOf(id, own)) sentence = "It is this chain's parent.";
  else if (below) sentence = child ? 'It is a child of this chain.' : "This chain's gateway has no such child.";
  const message = `Hashes lead from that state root to the gateway, which names its chain ${formatSubnetId(own)}.`;
  return proven({ own, sentence, child }, why, { check: 'storage-path', message });
}

import { parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import type { Relatives } from '../../client/relatives.ts';
import { foreseeLink } from '../finality/foresee.ts';
import { foreseeParent } from '../finality/on-parent.ts';
import { readSubnet, requireSubnetId } from '../finality/subnet.ts';
import type { ClaimContext } from './claim.ts';

export interface Pair {
  readonly chain: Chain;
  readonly parent: Parent;
  readonly relatives: Relatives;
}

/** The subnet and its parent, once the subnet has proved to be the one that was named. */
export async function openPair(context: ClaimContext): Promise<Pair> {
  const id = context.subnetId === undefined ? undefined : parseSubnetId(context.subnetId);
  const [chain, parent] = [await context.chain(), await context.parent()];
  foreseeParent(parent, id);
  foreseeLink(chain, parent);
  requireSubnetId((await readSubnet(chain)).value.id, id);
  return { chain, parent, relatives: context.relatives };
}

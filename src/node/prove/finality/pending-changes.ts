import { type ChangeLog, type PowerChange, readChanges } from '../../../core/ipc/validator-storage.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { stateAfter } from '../reads/state.ts';
import { readLink } from './link.ts';
import { subnetActorOf } from './on-parent.ts';
import { gatewayOf, readSubnet } from './subnet.ts';

/** Known only to the parent, heard of by the subnet, or applied there and not yet confirmed. */
export type PendingChange = PowerChange & { readonly stage: 'parent' | 'subnet' | 'applied' };

const MAX_LISTED = 200;

export const stageOf = (number: number, inSubnet: ChangeLog): PendingChange['stage'] =>
  number < inSubnet.start ? 'applied' : number < inSubnet.next ? 'subnet' : 'parent';

/** The oldest validator changes that are not confirmed. Without a parent, those in the subnet's own log. */
export async function readPendingChanges(chain: Chain, parent: Parent | undefined): Promise<Reading<PendingChange[]>> {
  const link = parent && (await readLink(chain, parent));
  const subnet = link?.subnet ?? (await readSubnet(chain));
  const { id, height, changes: own } = subnet.value;
  const storage = link
    ? subnetActorOf((await link.parent.stateAfter(link.onParent.value.height)).value, id)
    : gatewayOf((await stateAfter(chain, height)).value);
  const { start, next } = link?.onParent.value.changes ?? own;
  const changes = await readChanges(storage, start, Math.min(next, start + MAX_LISTED));
  return derive(
    changes.map((change) => ({ ...change, stage: stageOf(change.number, own) })),
    [link?.onParent ?? subnet],
  );
}

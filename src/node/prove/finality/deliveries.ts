/** What a block took in from the parent. Its own bytes do not say. */
import type { Address } from '../../../core/fvm/address.ts';
import { addressOf, type Envelope, type IpcAddress, outcomeOf, subnetIdOf } from '../../../core/ipc/envelope.ts';
import { admitsChildren } from '../../../core/ipc/gateway.ts';
import { equalSubnetIds } from '../../../core/ipc/subnet-id.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { unlessLacking } from '../lacking.ts';
import { stateAfter } from '../reads/state.ts';
import { readOnParent } from './on-parent.ts';
import { blocksSendingDown } from './recent.ts';
import { eventsDown, queuedIn } from './sent.ts';
import { gatewayOf, readSubnet } from './subnet.ts';
import { readTopDown } from './top-down.ts';

const MAX_PARENT_BLOCKS = 100;

/** Every message that block `height` applied, in order, from the parent's proven logs. Nothing if one is not proven. */
export async function provenDeliveries(chain: Chain, parent: Parent, height: number): Promise<Envelope[] | undefined> {
  const step = await readTopDown(chain, parent, height);
  if (step.verdict !== 'verified' || !step.value) return undefined;
  const { previous, block, nonces } = step.value;
  const { id } = (await readSubnet(chain, height)).value;
  const side = (await readOnParent(parent, id, block.height)).value;
  const heights = await blocksSendingDown(parent, id, { floor: previous, top: block.height }, MAX_PARENT_BLOCKS);
  const envelopes: Envelope[] = [];
  for (const at of heights.reverse()) {
    // Unlike `eventsDown`, this tells why there is no proof.
    await parent.provenLogs?.(at);
    const told = await eventsDown(parent, side, at);
    if (told.verdict !== 'verified') return undefined;
    envelopes.push(...told.value.map(({ envelope }) => envelope));
  }
  const inOrder = envelopes.every(({ localNonce }, at) => Number(localNonce) === nonces.from + at);
  return inOrder && envelopes.length === nonces.to - nonces.from ? envelopes : undefined;
}

/** The gateway answers each transfer and call with a result from its recipient, and stores that. A result gets no answer. */
async function answering(chain: Chain, height: number): Promise<IpcAddress[]> {
  // A child can have any envelope queued here, a result too.
  for (const at of [height - 1, height])
    if (await admitsChildren(gatewayOf((await stateAfter(chain, at)).value))) return [];
  const ran = (envelope: Envelope): boolean => ['ok', 'actor-error'].includes(outcomeOf(envelope)?.outcome ?? '');
  return (await queuedIn(chain, height)).value.filter(ran).map(({ from }) => from);
}

/** All to whom block `height` delivered something on this chain. Nothing unless each of them is proven. */
export async function recipientsIn(
  chain: Chain,
  height: number,
  parentOf: () => Promise<Parent | undefined>,
): Promise<Address[] | undefined> {
  const [before, after] = await Promise.all([readSubnet(chain, height - 1), readSubnet(chain, height)]);
  const { id, appliedDown } = after.value;
  let parties: IpcAddress[] | undefined = await answering(chain, height);
  if (parties.length !== appliedDown - before.value.appliedDown) {
    const parent = await parentOf();
    parties = parent && (await unlessLacking(provenDeliveries(chain, parent, height)))?.map(({ to }) => to);
  }
  const here = parties?.filter(({ subnetId }) => equalSubnetIds(subnetIdOf(subnetId), id));
  const addresses = here?.map(({ rawAddress }) => addressOf(rawAddress));
  return addresses?.every((address) => address !== undefined) ? addresses : undefined;
}
